"""The line search's settings. docs/line-search.md says how they were chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A `_rate` is a chance. Heat is a share of a task's mean time; children inherit it, so it adapts to the line."""

    moves_a_second: float = (
        8e6  # of one thread: a model, not a measurement, so that the same options give the same pace
    )
    depth: int = 40  # moves of one annealing, over the square of the number of tasks
    generations: int = 20

    least_temperature: float = 0.03
    most_temperature: float = 0.2
    temperature_drift: float = 0.3
    cooling: float = 0.2  # the last temperature over the first
    curve: float = 1.0  # over a task's mean time
    most_toll: float = 1.0  # times it

    newcomer_rate: float = 0.2  # that a child is a new seed: a small line's population soon agrees on one trap
    cobot_move_rate: float = 0.4
    most_placement_tries: int = 12
    splice_rate: float = 0.5
