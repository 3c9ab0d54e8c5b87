"""What the miner measures in one plan, so that figures and knowledge.json agree on their terms."""

import pandas as pd

from eventlogs.plans import plans_to_log
from mining.bottlenecks import Bottleneck, find_bottlenecks
from mining.critical import critical_lots
from mining.events import encode, merge_lots
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop


def evidence_of(shop: Shop, plan: Plan) -> dict[str, Bottleneck]:
    """For each workstation that the plan uses, worst first."""
    return evidence_in(plans_to_log(shop, [plan]))


def evidence_in(log: pd.DataFrame) -> dict[str, Bottleneck]:
    events = encode(log)
    return {found.workstation: found for found in find_bottlenecks(events, merge_lots(events), critical_lots(events))}
