"""Replanning a robotic cell, after section 3 of Fatemi-Anaraki et al. (2023).

`state` finds what stays and where that leaves the robots. `dead_ends` refuses a state that cannot be continued, with
the tests in `clashes`, and `replan` runs the search.
"""
