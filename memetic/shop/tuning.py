"""One set of settings serves every shop."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A `_rate` is a chance. A `_spread` or `_drift` is a standard deviation, unless it says otherwise."""

    # Spending a time limit
    population_factor: float = 0.28  # times the square root of the run's moves for each task
    generations: int = 25
    least_depth: float = 2.5  # moves of one tabu search for each task; shorter ones stall on large shops

    # The tabu search; memory.STATE explains these
    tenure: int = 4
    tenure_spread: int = 6  # the width of an even draw
    transfer_tenure: int = 10
    saving_tries: int = 8
    transfer_rate: float = 0.5
    transfer_tries: int = 48
    credit: float = 0.1

    # What a unit of added work counts in a move's score, in units of makespan. It varies on a log scale.
    work_weight: float = 1.0
    work_weight_spread: float = 1.0
    work_weight_drift: float = 0.3

    # Loads and cobots
    least_sharpness: float = 8.0
    most_sharpness: float = 50.0
    placement_noise: float = 0.5
    screening_rate: float = 0.5  # that loads screen cobot moves; on small shops they often mislead
    placement_tries: int = 200
    tasks_per_placement_try: int = 6  # fewer tries on small shops, whose tabu searches are cheap
    single_cobot_rate: float = 0.65

    # Dispatching
    justification_rounds: int = 4
    whole_lot_rate: float = 0.7

    # Annealing, in shops with further rules
    tabu_rate: float = 0.8  # that a tabu search on the relaxed shop comes first
    dated_tabu_rate: float = 0.4  # the same where dates count, which it does not see
    least_tabu_share: float = 0.03  # of a search's moves
    most_tabu_share: float = 0.5
    annealing_depth: int = 15  # so many times longer are the searches of a timed run, and so many times fewer
    counted_annealing_depth: int = 4  # where iterations are counted
    least_temperature: float = 0.0005  # times a task's typical time
    most_temperature: float = 0.05
    cooling: float = 0.05  # the last temperature over the first
    work_slope: float = 0.5
    end_slope: float = 0.1
    focus: float = 0.7

    # Recombination and mutation
    cobot_move_rate: float = 0.3
    rebuild_rate: float = 0.05
    redispatch_rate: float = 0.5
    recombination_rate: float = 0.9
    mutation_rate: float = 0.3
    shift_rate: float = 0.3
    least_blend: float = 0.3  # the father's share
    most_blend: float = 0.5
    blend_spread: float = 0.3  # between orders
