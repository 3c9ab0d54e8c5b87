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
    cobot_drop_rate: float = 0.3  # that a search goes without a cobot that also slows the work
    single_cobot_rate: float = 0.65

    # Dispatching
    justification_rounds: int = 4
    whole_lot_rate: float = 0.7

    # Annealing, in shops with further rules
    tabu_rate: float = 0.8  # that a tabu search on the relaxed shop comes first
    dated_tabu_rate: float = 0.1  # the same where dates or resources count, which it does not see
    least_tabu_share: float = 0.03  # of a search's moves
    most_tabu_share: float = 0.5
    counted_annealing_depth: int = 4  # so many times longer than a tabu search, where iterations are counted
    critical_rate: float = 0.7  # that a lot of the critical path is sought, where only the last order's end counts

    # The list annealer
    annealing_depth: int = 15  # so many times longer are the searches of a timed run, and so many times fewer
    least_list_temperature: float = 0.0005  # times a task's typical time
    most_list_temperature: float = 0.05
    list_cooling: float = 0.05  # the last temperature over the first
    work_slope: float = 0.5
    end_slope: float = 0.1

    # The graph's annealer. Temperatures are in the model's `temperature_unit`.
    moves_a_second: float = 1.2e6  # it is assumed, so that the same options give the same sizes
    staffed_speed: float = 0.3  # the share of that speed in a shop with resources
    annealed_population_factor: float = 0.03
    least_temperature: float = 0.1  # the first of a search in a population
    most_temperature: float = 2.5
    cooling: float = 0.1
    shop_temperature: float = 0.015  # what the makespan and the cost add to the unit, against an order's own dates
    caution: float = 1.0  # like `late_caution`; 0 where the dates are settled, and other figures are to improve
    late_caution: float = 0.2  # scales both shares below, and its square the temperature, where late orders count
    softness: float = 1.0  # in typical tasks: the slack within which a path counts as nearly critical
    work_share: float = 0.3  # of the pressure on a moved lot, that a unit of added work costs
    time_share: float = 0.3  # of the pressure on a workstation in a period, that a unit of work moved there costs
    focus_floor: float = 0.3  # of the mean pressure, added to each lot's as its chance to be moved
    drag_rate: float = 0.3  # that a lot which overtakes others of its order takes them along
    push_floor: float = 1.4  # of the mean pressure, added to the price of a lot that a reinsertion pushes back
    reach: float = 4.0  # in typical tasks: how much later a reinsertion may begin
    chain_length: int = 10  # the most lots of one reinsertion
    window: int = 400  # the draws in hand at one time
    advance: float = 0.25  # how far that window goes with each move
    bond: float = 0.05  # in temperatures: what it costs to part two lots of a guide's block

    # One trajectory, in large shops with dates or families
    trajectory_depth: float = 300.0  # the moves for each pair of tasks below which a run is one trajectory
    counted_trajectory_tasks: int = 600  # from which it is one where iterations are counted
    fitting_share: float = 0.18  # of the budget
    mining_share: float = 0.025
    stage_moves: int = 20  # for each task
    least_stages: int = 60
    least_region: int = 120  # tasks for each thread
    region_jitter: float = 0.3  # how far the cuts between regions vary, as a share of one
    first_temperature: float = 1.1
    last_temperature: float = 0.035

    # Fitting a dispatching rule; `rule` is in the order of the dispatcher's parameters
    rule: tuple[float, ...] = (1.07, 0.13, 0.8, 2.0, 2.3, 6.7, 0.8, 0.75, 0.15, 0.5, 1.0)
    fitted_seed_rate: float = 0.75  # in a population
    seed_tries: int = 30
    passes_per_move: float = 1.5  # the tasks dispatched in the time of one move
    load_power: float = 3.0  # of a workstation's load, in the price of its time
    cobot_try_rate: float = 0.4
    price_try_rate: float = 0.25
    bias_try_rate: float = 0.15
    worth_power: float = 1.5  # of a workstation's priced work, in its chance to get a cobot
    worth_floor: float = 0.02
    mined_price_share: float = 0.5  # of a guide's prices, in the logarithm of the dispatcher's
    advised_sources: int = 2  # the guide's likeliest cobot moves that are all tried
    advised_targets: int = 3
    late_bias: float = 0.4  # what the guide's most urgent order gains in priority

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
