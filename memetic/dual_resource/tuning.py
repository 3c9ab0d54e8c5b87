"""One set of settings serves every shop with workers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A `_rate` is a chance. A `_spread` or `_drift` is a standard deviation."""

    # Spending a time limit
    speed: float = 3e7  # moves a second, times the tasks plus 100; assumed, so that equal options give equal sizes
    population_factor: float = 0.2  # times the square root of the run's moves for each task
    generations: int = 25
    least_depth: float = 2.5  # moves of one tabu search for each task

    # The tabu search
    tenure: int = 3  # the fewest moves for which two lots keep their new order
    mode_tenure: int = 4  # the fewest for which a lot stays away from the machine or worker that it left
    critical_tries: int = 40  # the most lots of the critical path that a step looks at
    saving_tries: int = 1  # the random lots for which a step first seeks a faster mode
    credit: float = 0.25  # what an estimate counts below the length of other paths

    # What a unit of added work counts in a move's score, in units of makespan. It varies on a log scale.
    work_weight: float = 1.0
    work_weight_spread: float = 0.7
    work_weight_drift: float = 0.3

    # Dispatching
    least_time_weight: float = 1.5  # of a mode's time against its start
    most_time_weight: float = 12.0
    least_lead: float = 0.02  # of the work that follows a task in its order
    most_lead: float = 0.5

    # Recombination and mutation
    cobot_move_rate: float = 0.3
    cut_rate: float = 0.6  # that a child takes the beginning of one parent and the end of the other
    least_blend: float = 0.3  # the father's share
    most_blend: float = 0.5
    blend_spread: float = 0.3  # between orders
    mutation_rate: float = 0.3
