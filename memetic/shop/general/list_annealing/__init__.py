"""This annealer times the rest of the list of lots for each move, and serves shops without dates or families.

Its moves carry whole subassemblies along, which gives shorter plans for bills of materials than the graph's annealer.
"""
