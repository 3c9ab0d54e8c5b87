"""A plan is replayed with random times and breakdowns: each slot and resource keeps its sequence, under every rule."""

from memetic.shop.general.replay.replayed import Replayed
from memetic.shop.general.replay.replayer import Replayer, replay
from shopfloor.shop.uncertainty import is_uncertain, with_variation

__all__ = ["Replayed", "Replayer", "is_uncertain", "replay", "with_variation"]
