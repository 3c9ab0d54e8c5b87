"""A new plan from some moment on, which keeps what has started.

`past` finds what must stay, `repair` makes the old plan feasible again, `remainder` cuts the work that is left into a
shop of its own and joins its plans to the past, and `shop` runs these in turn. `terms` and `changes` are what the user
states and reads. Cells have their own steps in `cell`, and `request` sends a request one way or the other.
"""
