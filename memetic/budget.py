"""A budget says when a search stops."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    """The search stops at a number of wall-clock seconds or of individuals, whichever comes first."""

    seconds: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is None and self.iterations is None:
            raise ValueError("a budget needs seconds or iterations")

    def spent(self, seconds: float, iterations: int) -> float:
        """Returns the share that is used up, from 0 to 1."""
        shares = [used / limit for used, limit in ((seconds, self.seconds), (iterations, self.iterations)) if limit]
        return min(1.0, max(shares, default=1.0))

    def stage(self, seconds: float, iterations: int) -> float:
        """The stage is `spent`, but ignores the clock where iterations are counted, so that such runs repeat."""
        return min(1.0, iterations / self.iterations) if self.iterations else self.spent(seconds, iterations)
