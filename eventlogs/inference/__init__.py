"""A shop from an event log, one stage a module, with every assumption put in words."""

from eventlogs.inference.releases import RELEASES
from eventlogs.inference.shop import Rules, infer_shop

__all__ = ["RELEASES", "Rules", "infer_shop"]
