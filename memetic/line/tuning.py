"""One set of settings serves every line."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A `_rate` is a chance. A temperature is a share of a task's mean time; children inherit it, so it adapts."""

    # One thread's speed is assumed, not measured, so that the same options give the same sizes.
    moves_a_second: float = 8e6
    depth: int = 40  # moves of one annealing, over the square of the number of tasks
    generations: int = 20

    least_temperature: float = 0.03
    most_temperature: float = 0.2
    temperature_drift: float = 0.3
    cooling: float = 0.2  # the last temperature over the first
    square_penalty: float = 1.0  # over a task's mean time
    most_fixed_penalty: float = 1.0  # times a task's mean time

    immigrant_rate: float = 0.2  # that a child is a new seed: a small line's population converges early
    cobot_move_rate: float = 0.4
    most_placement_tries: int = 12
    one_point_rate: float = 0.5
