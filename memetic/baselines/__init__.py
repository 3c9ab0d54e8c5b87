"""Studies compare the search with these heuristics of the source papers."""
