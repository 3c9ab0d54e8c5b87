"""This local search serves shops with rules that heads and tails cannot express.

Downtime, changeovers and due dates spoil the tabu search's estimates. So the tabu search works on a relaxed shop, and
simulated annealing, which times every move exactly, takes over from there. Other shops never compile this package.
"""
