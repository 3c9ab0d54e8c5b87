"""The terminal, the report and the lists share these words on workers and tools, and on cobots that tend."""

from cobotshop.phrases import listed
from cobotshop.planning.occupancy import Occupancy
from cobotshop.planning.savings import Relief

HEADING = "Workers and tools"


def held_text(occupancy: Occupancy, position: int) -> str:
    """Return a phrase such as "Ann (setup only), Jig" for a lot, or "" if it holds nothing."""
    return ", ".join(each.resource + " (setup only)" * each.setup_only for each in occupancy.held_by_lot[position])


def who(relief: Relief) -> str:
    """Return a phrase such as "Ann", or "the group Turners (Ann and Ben)"."""
    if len(relief.resources) == 1:
        return relief.resources[0]
    return f"the group {relief.group} ({listed(relief.resources, 4)})"
