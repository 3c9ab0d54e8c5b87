"""A search reads a shop's variation by the same functions as the replay."""

from shopfloor.shop.uncertainty import is_uncertain, parse_variation, variation_of, with_variation

__all__ = ["is_uncertain", "parse_variation", "variation_of", "with_variation"]
