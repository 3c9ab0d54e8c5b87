"""The search's settings. One set serves every shop; docs/search.md says how they were chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    population_factor: float = 0.17
    """Times the square root of the run's moves for each task."""
    least_population: int = 2
    generations: int = 40

    tenure: int = 4
    tenure_spread: int = 6
    transfer_tenure: int = 10
    saving_tries: int = 8
    optimism: float = 1e18

    thrift: float = 1.0
    """What a unit of added work counts in a move's score, in units of makespan, at the start."""
    thrift_spread: float = 1.0
    thrift_drift: float = 0.3

    least_sharpness: float = 4.0
    most_sharpness: float = 60.0
    placement_noise: float = 0.5

    cobot_move_rate: float = 0.3
    redispatch_rate: float = 0.5
    recombination_rate: float = 0.9
    mutation_rate: float = 0.3
    least_blend: float = 0.3
    most_blend: float = 0.5
    blend_spread: float = 0.3
