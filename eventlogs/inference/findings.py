"""What the stages of inference have to tell the user."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass
class Findings:
    """`left_out` gives, for each reason, the numbers of the rows in the file."""

    assumptions: list[str] = field(default_factory=list)
    left_out: dict[str, tuple[int, ...]] = field(default_factory=dict)

    def assume(self, sentence: str) -> None:
        self.assumptions.append(sentence)

    def leave_out(self, reports: pd.DataFrame, unfit: pd.Series, reason: str) -> pd.DataFrame:
        """The reports that are not `unfit`."""
        if unfit.any():
            self.left_out[reason] = tuple(sorted(reports["row"][unfit].tolist()))
        return reports[~unfit]
