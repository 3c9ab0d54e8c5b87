"""One set of settings serves every cell."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A temperature is a share of the mean time from one move of a job to its next."""

    # The speed is assumed, not measured, so that the same options give the same sizes.
    moves_a_second: float = 12_000  # of one thread, in a cell of `usual_size` robot moves
    usual_size: int = 170
    depth: int = 300  # moves of one annealing, for each job
    generations: int = 6

    least_temperature: float = 0.35
    most_temperature: float = 0.65
    cooling: float = 0.4  # the last temperature over the first
    most_out: int = 5
    reserve: float = 0.6  # this and the next four: see `Settings` and `InsertionSettings`
    near: int = 5
    effort: int = 20_000
    blink: float = 0.02
    waiting_price: float = 0.02

    crossover_rate: float = 0.5  # the chance that a child has two parents
