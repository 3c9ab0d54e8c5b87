"""These settings serve every shop that is searched in windows."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """A sweep offers each task one move. Pairs of numbers hold at the beginning and at the end of an annealing."""

    smoothing: tuple[float, float] = (0.25, 0.04)
    """A path counts e times less for each such share of a mean task by which it is shorter."""
    temperature: tuple[float, float] = (2.3, 0.9)
    """A swap may lengthen the paths through it by this many times the smoothing, on average."""
    patience: int = 3
    """After this many rounds with one makespan, the paths of that length are heated for at most as many again."""
    raised_temperature: float = 2.0
    """Their temperature is then this many mean tasks."""
    gentle_start: float = 0.5
    """Annealings skip this share of the cooling if the trials have not beaten the first plan."""

    trial_sweeps: int = 64
    """Each seed is annealed for this long, and the better result is kept."""
    growth: int = 8
    """Each later annealing is at least this many times as long as the one before."""
    most_early_share: float = 0.2
    """An annealing that is not the last takes at most this share of the budget, however slow the machine is."""

    window_tasks: int = 5000
    window_depth: int = 30
    """A window is enlarged until it holds this many tasks for each that can run at one time."""
    least_stretch: int = 2000
    """A thread is used only if it gets this many tasks."""
    round_sweeps: tuple[int, int] = (2, 32)
    """A window gets between these numbers of sweeps before the plan is cut anew."""
    least_rounds: int = 64
    """An annealing has this many rounds, if it has enough sweeps."""

    moves_a_second: float = 3e7
    """This speed of a thread is assumed, not measured, so that the same options always give the same sizes."""
    stage_seconds: float = 0.1
    least_stages: int = 200
    counted_sweeps: int = 32
    """An iteration has this many sweeps in a run that counts them."""
