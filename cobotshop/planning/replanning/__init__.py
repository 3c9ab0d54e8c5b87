"""A new plan from some moment on, which keeps what has started.

`past` finds what must stay by the old plan, and `progress` by the shop's reports. `repair` makes the old plan feasible
again, `remainder` cuts the work that is left into a shop of its own and joins its plans to the past, and `steadiness`
prices what they change. `shop` checks a request, and `replanner` runs these in turn, also for a `promise`. `terms` and
`changes` are what the user states and reads. Cells have their own steps in `cell`, and `request` sends a request one
way or the other.
"""
