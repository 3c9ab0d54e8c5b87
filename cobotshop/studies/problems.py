"""A spec's problems are read from their files or generated, and given their best-known makespans."""

import csv
import hashlib
import math
import os
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from pydantic import TypeAdapter

from cobotshop.studies.solver import AnyProblem
from cobotshop.studies.spec import SHAPE_KEYS, ProblemSet, Spec
from cobotshop.studies.variants import STANDARD, apply_variant
from shopfloor.errors import InputError
from shopfloor.formats import read_problem
from shopfloor.formats.decoding import naming, read_text
from shopfloor.shop.shop import Shop
from shopfloor.wording import show

BestKnown = dict[PurePosixPath, float]


@dataclass(frozen=True, kw_only=True)
class Problem:
    label: str
    shop: AnyProblem
    entry: ProblemSet
    best_known: float | None = None

    def digest(self) -> str:
        """The digest is of what is planned, so a new file name or other line ends leave it the same."""
        # `model_dump_json` would write a whole time as 45.0 where a float may stand, and so change the stored keys.
        content = TypeAdapter(dict).dump_json(self.shop.model_dump(exclude={"name"}, exclude_defaults=True))
        return hashlib.sha256(content).hexdigest()


def load_problems(spec: Spec, data: Path | None) -> list[Problem]:
    if data is not None and not data.is_dir():
        raise InputError("there is no such folder", "Give the folder of the spec's files.", file=str(data))
    root = data or spec.path.parent
    paths = [_paths(entry, root) for entry in spec.problem_sets]
    best_known = read_best_known(root / spec.best_known) if spec.best_known else {}
    stems = Counter(path.stem for path in {path for found in paths for path in found})
    problems = []
    for entry, found in zip(spec.problem_sets, paths, strict=True):
        for path in found:
            label = path.stem if stems[path.stem] == 1 else Path(os.path.relpath(path, root)).as_posix()
            known = best_known_for(path, best_known)
            for stations in entry.stations:
                shop = read_problem(path, stations=stations)
                problem = Problem(label=label, shop=shop, entry=entry, best_known=known)
                if stations is not None:
                    problem = replace(problem, label=f"{label} x{stations}", best_known=None)
                problems += _variants(problem, path)
        for recipe in entry.recipes:
            problems += _variants(_generated(entry, recipe), None)
    return problems


def _variants(problem: Problem, path: Path | None) -> list[Problem]:
    def changed(name: str) -> Problem:
        if not isinstance(problem.shop, Shop):
            cause = f"the variant {show(name)} is for shops, and {show(problem.label)} is none"
            raise InputError(cause, "Leave variants out.", place=problem.entry.place)
        shop = apply_variant(problem.shop, name, path)
        return replace(problem, label=f"{problem.label} {name}", shop=shop, best_known=None)

    return [problem if name == STANDARD else changed(name) for name in problem.entry.variants]


def _paths(entry: ProblemSet, root: Path) -> list[Path]:
    paths = []
    for pattern in entry.files:
        if not (matches := _matches(root, Path(pattern))):
            cure = "Check the name, or give the folder that it starts from with --data."
            raise InputError(f"no file matches {show(pattern)} in {root.absolute()}", cure, place=entry.place)
        paths += matches
    return list(dict.fromkeys(paths))


def _matches(root: Path, pattern: Path) -> list[Path]:
    if (root / pattern).is_file():  # A real name may hold brackets.
        return [root / pattern]
    try:
        found = list((root / pattern.anchor).glob(str(pattern.relative_to(pattern.anchor))))
    except (ValueError, IndexError):  # not a pattern
        return []
    return sorted(path for path in found if not path.is_dir() and not path.name.startswith("."))


def _generated(entry: ProblemSet, recipe: dict[str, Any]) -> Problem:
    from shopfloor.generators import generate

    try:
        shop = generate(str(entry.generate), **recipe)
    except InputError as error:
        raise InputError(error.cause, error.cure, place=entry.place) from None
    stations = recipe["workstations"]
    size = f"{recipe['tasks'] or ''}{f'x{stations}' if stations else ''}"
    shape = [f"{key}{recipe[key]}" for key in SHAPE_KEYS if key in recipe]
    costs = {True: "costs", False: "no-costs"}.get(recipe["costs"], "")
    words = [entry.generate, size, *shape, costs, f"s{recipe['seed']}"]
    return Problem(label="-".join(filter(None, words)), shop=shop, entry=entry)


def read_best_known(path: Path) -> BestKnown:
    """Reads a CSV file with the columns `file` and `best_known`."""
    with naming(path):
        lines = read_text(path).split("\n")
        rows = csv.DictReader(lines, delimiter=max(",;\t", key=lines[0].count), restval="")
        rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or ()]
        if not {"file", "best_known"} <= set(rows.fieldnames):
            raise InputError("the columns file and best_known are not both there", "Name them in the first line.")
        values: BestKnown = {}
        for row in rows:
            if row["best_known"].strip():
                file, place = PurePosixPath(row["file"].strip().replace("\\", "/")), f"line {rows.line_num}"
                value = _makespan(row["best_known"], place)
                if values.setdefault(file, value) != value:
                    raise InputError(f"{show(str(file))} has two values", "Keep one row.", place=place)
        return values


def best_known_for(path: Path, values: BestKnown) -> float | None:
    """Returns the value of the longest entry that `path` ends with, or else of the only entry with its file name."""
    namesakes = [file for file in values if file.name == path.name]
    if endings := [file for file in namesakes if path.absolute().parts[-len(file.parts) :] == file.parts]:
        return values[max(endings, key=lambda file: len(file.parts))]
    return values[namesakes[0]] if len(namesakes) == 1 else None


def _makespan(cell: str, place: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"{show(cell)} is not a makespan", "Write a number above 0, or nothing.", place=place)
    return value
