"""This package infers a shop from an event log, one stage in each module, and puts every assumption in words."""

from eventlogs.inference.releases import RELEASES
from eventlogs.inference.shop import Rules, infer_shop

__all__ = ["RELEASES", "Rules", "infer_shop"]
