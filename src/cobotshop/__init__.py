"""Plan job shops with cobots."""
