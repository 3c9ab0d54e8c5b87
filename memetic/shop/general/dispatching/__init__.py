"""A dispatcher builds a plan in one pass by a priority rule, and hill climbing fits the rule to the shop."""
