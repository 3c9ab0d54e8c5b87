"""The search's settings. One set serves every shop; docs/search.md says how they were chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    population_factor: float = 0.28
    """Times the square root of the run's moves for each task."""
    least_population: int = 2
    generations: int = 25
    least_depth: float = 2.5

    tenure: int = 4
    tenure_spread: int = 6
    transfer_tenure: int = 10
    saving_tries: int = 8
    transfer_rate: float = 0.5
    transfer_tries: int = 48
    credit: float = 0.1

    thrift: float = 1.0
    """What a unit of added work counts in a move's score, in units of makespan, at the start."""
    thrift_spread: float = 1.0
    thrift_drift: float = 0.3

    least_sharpness: float = 8.0
    most_sharpness: float = 50.0
    placement_tries: int = 200
    screening_rate: float = 0.5
    single_cobot_rate: float = 0.65
    placement_noise: float = 0.5

    justification_rounds: int = 4
    whole_lot_rate: float = 0.7
    rebuild_rate: float = 0.05
    shift_rate: float = 0.3
    cobot_move_rate: float = 0.3
    redispatch_rate: float = 0.5
    recombination_rate: float = 0.9
    mutation_rate: float = 0.3
    least_blend: float = 0.3
    most_blend: float = 0.5
    blend_spread: float = 0.3
