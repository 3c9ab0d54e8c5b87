"""The heuristics of the source papers, which studies compare the search with."""
