"""Replanning a robotic cell, after section 3 of Fatemi-Anaraki et al. (2023).

`state` finds what stays and where that leaves the robots. `past` and `dead_ends` refuse a state that cannot be
continued, with the tests in `clashes`. `undisturbed` is the plan to beat, and `job` runs the search.
"""
