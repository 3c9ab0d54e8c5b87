"""The analytic hierarchy process weighs criteria by pairwise judgements, and scores alternatives by them.

It follows González-Neira et al.: a weight is the mean of its row once each column sums to 1, and two
alternatives compare on a criterion as the ratio of their figures.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from os import PathLike
from pathlib import Path

import numpy as np

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.decoding import naming, read_text
from shopfloor.formats.json_text import parse_object
from shopfloor.wording import show

CONSISTENT = 0.1
"""Judgements contradict each other where their consistency ratio is above this."""
RANDOM_INDEX = (0.0, 0.0, 0.0, 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49)
"""This is Saaty's mean consistency index of random judgements, by the number of criteria."""
SCALE = 9
_ROUNDING = 0.05
"""A judgement may be off by this share from the inverse of its opposite, as 0.33 is from 1/3."""
_FORM = "Write judgements like mean:spread=3, with commas between them, or name a CSV or JSON file of their matrix."

Preference = str | PathLike[str] | Mapping[str, Mapping[str, float]]
Judgement = tuple[str, str, object]


@dataclass(frozen=True, eq=False)
class Judgements:
    """`matrix[i, j]` says how many times as much criterion i matters as criterion j."""

    criteria: tuple[str, ...]
    matrix: np.ndarray

    @property
    def weights(self) -> dict[str, float]:
        return dict(zip(self.criteria, (self.matrix / self.matrix.sum(axis=0)).mean(axis=1).tolist(), strict=True))

    @property
    def consistency_ratio(self) -> float:
        if not RANDOM_INDEX[count := len(self.criteria)]:
            return 0.0
        return max(0.0, float(np.linalg.eigvals(self.matrix).real.max()) - count) / (count - 1) / RANDOM_INDEX[count]

    @property
    def contradiction(self) -> str | None:
        """Name the judgement that agrees least with the weights, if the ratio is too high."""
        if self.consistency_ratio <= CONSISTENT:
            return None
        weights = np.array(list(self.weights.values()))
        implied = weights[:, None] / weights
        one, other = divmod(int((self.matrix / implied).argmax()), len(weights))
        return (
            f"The judgements contradict each other: their consistency ratio is {self.consistency_ratio:.2f}, above "
            f"{CONSISTENT}. Look again at {self.criteria[one]}:{self.criteria[other]}={self.matrix[one, other]:.2g}, "
            f"for which the weights give {implied[one, other]:.2g}."
        )

    def scores(self, figures: Mapping[str, Sequence[float]]) -> list[float]:
        """Return each alternative's score; they sum to 1. Figures are not negative, and lower ones are better."""
        return np.sum([weight * _priorities(figures[name]) for name, weight in self.weights.items()], axis=0).tolist()


def _priorities(figures: Sequence[float]) -> np.ndarray:
    """As the ratio to a figure of 0 is infinite, the alternatives that reach 0 share all of the priority."""
    values = np.array(figures, float)
    inverse = 1 / values if values.all() else values == 0
    return inverse / inverse.sum()


def read_judgements(prefer: Preference) -> Judgements:
    """Take a text such as "mean:spread=3", a file of the matrix, or a mapping such as {"mean": {"spread": 3}}."""
    if isinstance(prefer, Mapping):
        return _judgements(_nested(prefer))
    if not isinstance(prefer, str | PathLike):
        raise InputError(f"{show(prefer)} holds no judgements", _FORM, place="prefer")
    if not names_file(prefer):
        return _judgements(map(_typed, str(prefer).split(",")))
    with naming(prefer):
        text = read_text(prefer)
        if text.lstrip().startswith("{"):
            return _judgements(_nested(parse_object(text, float)))
        (_, (_, *names)), *rows = table_rows(text)
        cells = ((row[0], name, cell) for _, row in rows for name, cell in zip(names, row[1:], strict=True))
        return _judgements(each for each in cells if each[2] != "")


def names_file(given: str | PathLike[str]) -> bool:
    return not isinstance(given, str) or Path(given).suffix.lower() in (".csv", ".tsv", ".txt", ".json")


def table_rows(text: str) -> list[tuple[int, list[str]]]:
    """Return the lines of a small CSV file that hold something, with their numbers. The first is its header."""
    from shopfloor.sheets.delimited import parse_delimited

    cells = parse_delimited(text, (), limits.TASKS + 1).cells
    if len(cells) < 2 or cells.shape[1] < 2:
        raise InputError("the file holds no table", "Give a header, and rows of at least two cells below it.")
    return list(zip(cells.index, cells.to_numpy().tolist(), strict=True))


def criterion_name(text: object) -> str:
    return "_".join(str(text).lower().split())


def _typed(text: str) -> Judgement:
    pair, equals, ratio = text.partition("=")
    one, colon, other = pair.partition(":")
    if not (equals and colon):
        raise InputError(f"{show(text)} is no judgement", _FORM, place="prefer")
    return one, other, ratio


def _nested(rows: Mapping[str, object]) -> Iterable[Judgement]:
    for one, row in rows.items():
        if not isinstance(row, Mapping):
            cure = 'Give each criterion its judgements, as in {"mean": {"spread": 3}}.'
            raise InputError(f"{show(one)} has {show(row)}", cure, place="prefer")
        yield from ((one, other, ratio) for other, ratio in row.items())


def _judgements(given: Iterable[Judgement]) -> Judgements:
    ratios: dict[tuple[str, str], float] = {}
    for first, second, text in given:
        one, other = criterion_name(first), criterion_name(second)
        place = f"judgement {show(f'{one}:{other}')}"
        ratio = _ratio(text, place)
        earlier = 1.0 if one == other else ratios.get((one, other), ratio)
        if not math.isclose(ratio, earlier, rel_tol=_ROUNDING):
            cure = "A criterion matters as much as itself, and b:a is the inverse of a:b. Give each pair once."
            raise InputError(f"it is {ratio:.3g}, but must be {earlier:.3g}", cure, place=place)
        if ratio >= 1 or (one, other) not in ratios:  # Of 3 and 0.33, the first is exact.
            ratios[one, other], ratios[other, one] = ratio, 1 / ratio
    names = tuple(dict.fromkeys(one for one, _ in ratios))
    if not 2 <= len(names) < len(RANDOM_INDEX):
        cure = f"Compare from 2 to {len(RANDOM_INDEX) - 1} criteria."
        raise InputError(f"the number of criteria is {len(names)}", cure, place="prefer")
    for one, other in combinations(names, 2):
        if (one, other) not in ratios:
            cure = "Judge every pair of criteria; 1 means that they matter equally."
            raise InputError(f"{show(one)} is not compared with {show(other)}", cure, place="prefer")
    return Judgements(names, np.array([[1.0 if a == b else ratios[a, b] for b in names] for a in names]))


def _ratio(text: object, place: str) -> float:
    top, slash, bottom = str(text).replace(",", ".").partition("/")
    try:
        ratio = float(top) / (float(bottom) if slash else 1)
    except (ValueError, ZeroDivisionError):
        ratio = math.nan
    if not (1 - _ROUNDING) / SCALE <= ratio <= SCALE:
        cure = f"Give a number from 1/{SCALE} to {SCALE}: 1 for equal, 3 if the first matters a little more."
        raise InputError(f"{show(text)} is off the scale", cure, place=place)
    return ratio
