"""A record holds what the analysis knows of one run."""

from dataclasses import dataclass, field
from typing import Literal

Status = Literal["done", "no plan", "failed"]


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """Runs are paired within a block: the same problem, cobots, objective and seed. None means unknown."""

    problem: str
    tasks: int
    cobots: str
    """This is as the spec has it: "5", "20%", or "file" for the problem's own number."""
    cobot_count: int
    objective: str
    maximised: bool
    method: str
    """This label is unique for the algorithm with its guide, time and other options."""
    algorithm: str
    guide: str
    time: float | None
    """The limit is in seconds, and None where only iterations stop the run."""
    threads: int
    seed: int
    status: Status
    error: str = ""
    value: float | None = None
    makespan: float | None = None
    """A line's cycle time stands here, and its bound in `makespan_bound`."""
    cost: float | None = None
    makespan_bound: float | None = None
    deviation: int | None = None
    """Only a cell has this and `objective_bound`. It is how far a replan's completion times are from the old plan's."""
    objective_bound: float | None = None
    best_known: float | None = None
    """It is given only for the objective makespan without cobots, or for a line with its file's own."""
    seconds: float = 0.0
    mining_seconds: float = 0.0
    iterations: int = 0
    moves: int = 0
    stopped_by: str = ""
    progress: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    """Each new best plan adds its (seconds, value)."""
    peak_mb: float | None = None
    """This is the most memory that the run's process held during the run, libraries included."""
