"""The solver's parameters. docs/exact.md gives the comparisons behind them."""

from ortools.sat.python.cp_model import CpSolver

DETERMINISTIC_SECONDS_PER_ITERATION = 0.01
SMALL_SHOP_OPTIONS = 300  # up to here a proof is in reach, and the solver's defaults serve it
FEW_THREADS = 2


def configure(solver: CpSolver, *, seed: int, threads: int, iterations: int | None, options: int) -> None:
    """`options` counts the shop's pairs of a task and an eligible workstation."""
    parameters = solver.parameters
    parameters.random_seed = seed % 2**31
    parameters.num_workers = threads
    parameters.catch_sigint_signal = False  # Ctrl-C belongs to the calling thread
    if iterations is not None:
        parameters.interleave_search = True
        parameters.max_deterministic_time = iterations * DETERMINISTIC_SECONDS_PER_ITERATION
    if options > SMALL_SHOP_OPTIONS:
        _skip_slow_reasoning(solver)
        if threads <= FEW_THREADS:
            _search_only_as_a_scheduler(solver)


def configure_for_cells(solver: CpSolver, threads: int) -> None:
    """Beside `configure`. docs/cell-baselines.md says how these were chosen."""
    _skip_slow_reasoning(solver)
    if threads <= FEW_THREADS:
        _search_without_relaxation(solver)


def _skip_slow_reasoning(solver: CpSolver) -> None:
    parameters = solver.parameters
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    parameters.max_presolve_iterations = 1
    parameters.use_precedences_in_disjunctive_constraint = False
    parameters.transitive_precedences_work_limit = 0
    parameters.auto_detect_greater_than_at_least_one_of = False
    parameters.max_size_to_create_precedence_literals_in_disjunctive = 0


def _search_only_as_a_scheduler(solver: CpSolver) -> None:
    """One full search with no linear relaxation. A second thread takes the scheduling neighbourhoods alone."""
    _search_without_relaxation(solver)
    solver.parameters.ignore_subsolvers.extend(["rnd_*", "graph_*"])


def _search_without_relaxation(solver: CpSolver) -> None:
    parameters = solver.parameters
    parameters.linearization_level = 0
    parameters.subsolvers.append("no_lp")
    parameters.use_feasibility_jump = False  # it looks for a first plan, and the hint is one
    parameters.ignore_subsolvers.extend(["ls", "rins/rens"])
