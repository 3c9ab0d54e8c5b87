"""A spec is a study's TOML file. Reading checks its shape; its files and options are checked when runs are listed."""

import re
import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from cobotshop.studies.solver import Solver
from cobotshop.studies.variants import STANDARD, VARIANTS
from shopfloor.errors import InputError
from shopfloor.formats.decoding import naming, read_text
from shopfloor.wording import show, suggest

T = TypeVar("T")
MOST_SEEDS = 100_000
FORMAT = "cobotshop-study/1"
FILES_OWN = "file"
"""Among `cobots`, this stands for the number that the problem itself gives."""

SHAPE_KEYS = ("depth", "branching", "quantity", "per_parent", "maintenance", "jobs", "robots", "resolution")
"""Only a generated bill of materials or cell has these parameters."""

_STOP_RULES = ("time", "iterations")
_TOP_KEYS = (
    *("format", "name", *_STOP_RULES, "threads", "objective", "cobots", "seeds"),
    *("algorithms", "guides", "methods", "baseline", "best_known", "problems"),
)
_GENERATOR_KEYS = ("generator_seeds", "tasks", "workstations", "costs", *SHAPE_KEYS)
_PROBLEM_KEYS = ("files", "stations", "generate", *_GENERATOR_KEYS, "variants", "objective", "cobots")


class Table:
    """A TOML table may hold only `known` keys. Messages call it `place`, which is empty for the top level."""

    def __init__(self, values: Mapping[str, Any], known: Collection[str], place: str = "") -> None:
        self.values, self.place = values, place
        for key in values:
            if key not in known:
                raise InputError(f"unknown key {show(key)}", suggest(key, known), place=place)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, key: str, cause: str, cure: str) -> InputError:
        return InputError(cause, cure, place=", ".join(filter(None, [self.place, f"key {show(key)}"])))

    def one(self, key: str, read: Callable[[Any], T]) -> T | None:
        return self._read(key, read, self.values[key]) if key in self else None

    def several(self, key: str, read: Callable[[Any], T]) -> tuple[T, ...]:
        """Reads a list without repeats. A single value is a list of one, and a missing key gives ()."""
        given = self.values.get(key, [])
        if given == [] and key in self:
            raise self.error(key, "the list is empty", "Give an entry, or leave the key out.")
        entries: dict[T, None] = {}
        for value in given if isinstance(given, list) else [given]:
            if (entry := self._read(key, read, value)) in entries:
                raise self.error(key, f"{show(value)} is listed twice", "List it once.")
            entries[entry] = None
        return tuple(entries)

    def seeds(self, key: str) -> tuple[int, ...]:
        """Reads a list of seeds, or a count n for 0 to n - 1. The default is the one seed 0."""
        if isinstance(self.values.get(key), list):
            return self.several(key, whole)
        count = self._read(key, whole, self.values.get(key, 1))
        if not 1 <= count <= MOST_SEEDS:
            cure = f"Give a count from 1 to {MOST_SEEDS:,}, or list the seeds: [{count}]."
            raise self.error(key, f"{count} is not a usable number of seeds", cure)
        return tuple(range(count))

    def tables(self, key: str, known: Collection[str]) -> list["Table"]:
        entries = self.values.get(key, [])
        if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
            raise self.error(key, "this is not a list of tables", f"Start each entry with the line [[{key}]].")
        return [Table(entry, known, f"[[{key}]] {number}") for number, entry in enumerate(entries, 1)]

    def _read(self, key: str, read: Callable[[Any], T], value: object) -> T:
        try:
            return read(value)
        except InputError as error:
            raise self.error(key, error.cause, error.cure) from None


def text(value: object) -> str:
    if not (isinstance(value, str) and value.strip() and value.isprintable()):
        raise InputError(f"{show(value)} is not a line of text", "Write it between quotes.")
    return value.strip()


def whole(value: object) -> int:
    if type(value) is not int or not 0 <= value < 2**63:
        raise InputError(f"{show(value)} is not a whole number from 0", "Write one, without quotes.")
    return value


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{show(value)} is neither true nor false", "Write one of them, without quotes.")
    return value


def variant(value: object) -> str:
    if (name := text(value)) not in VARIANTS:
        raise InputError(f"unknown variant {show(name)}", suggest(name, VARIANTS))
    return name


def keywords(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{show(value)} is not a table", "Write it like { patterns = false }.")
    return value


@dataclass(frozen=True, kw_only=True)
class Method:
    label: str
    options: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class ProblemSet:
    """A [[problems]] entry has `files`, or a generator's kind with the keywords of each shop to generate."""

    place: str
    files: tuple[str, ...]
    stations: tuple[int | None, ...]
    """Each file is read with each of them; None stands for its own."""
    generate: str | None
    recipes: tuple[dict[str, Any], ...]
    variants: tuple[str, ...]
    objectives: tuple[str | None, ...]
    cobots: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Spec:
    path: Path
    name: str
    methods: tuple[Method, ...]
    problem_sets: tuple[ProblemSet, ...]
    seeds: tuple[int, ...]
    baseline: str | None
    best_known: str | None


def read_spec(path: Path, solver: Solver) -> Spec:
    with naming(path):
        top = Table(_parse(read_text(path)), _TOP_KEYS)
        methods = _methods(top, solver)
        baseline, labels = top.one("baseline", text), [method.label for method in methods]
        if baseline is not None and baseline not in labels:
            raise top.error("baseline", f"no method has the label {show(baseline)}", suggest(baseline, labels))
        problem_sets = tuple(_problem_set(entry, top) for entry in top.tables("problems", _PROBLEM_KEYS))
        if not problem_sets:
            raise InputError("the study has no problems", 'Add [[problems]] with files = ["shop.json"].')
        return Spec(
            path=path,
            name=top.one("name", text) or path.stem,
            methods=methods,
            problem_sets=problem_sets,
            seeds=top.seeds("seeds"),
            baseline=baseline,
            best_known=top.one("best_known", text),
        )


def _parse(source: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(source)
    except (ValueError, RecursionError) as error:
        cure = "Correct it there. Text needs straight quotes, and paths forward slashes."
        raise InputError(f"this is not valid TOML: {error}", cure) from None
    found = document.get("format", FORMAT)
    if found != FORMAT:
        later = re.fullmatch(r"cobotshop-study/[1-9][0-9]*", str(found))
        cure = "Upgrade cobotshop to read it." if later else f'Write format = "{FORMAT}", or leave the key out.'
        raise InputError(f"the format {show(found)} is not known to this version", cure)
    return document


def _methods(top: Table, solver: Solver) -> tuple[Method, ...]:
    entries = top.tables("methods", ("label", *solver.method_options))
    if entries and ("algorithms" in top or "guides" in top):
        raise InputError("the study has both [[methods]] and algorithms or guides", "Keep one of the two forms.")
    methods: dict[str, Method] = {}
    for entry in entries or _cross_product(top, solver):
        method = _method(entry, top)
        if method.label in methods:
            cure = "Give each method a label of its own."
            raise InputError(f"two methods have the label {show(method.label)}", cure, place=entry.place)
        methods[method.label] = method
    return tuple(methods.values())


def _cross_product(top: Table, solver: Solver) -> list[Table]:
    guides = top.several("guides", text)
    entries = []
    for algorithm in top.several("algorithms", text) or ("memetic",):
        if guides and solver.takes_guide(algorithm):
            entries += [{"algorithm": algorithm, "guide": guide} for guide in guides]
        else:
            entries.append({"algorithm": algorithm})
    return [Table(entry, ("algorithm", "guide")) for entry in entries]


def _method(entry: Table, top: Table) -> Method:
    algorithm, guide = entry.one("algorithm", text) or "memetic", entry.one("guide", text)
    entry.one("guide_options", keywords)
    entry.one("split", flag)
    entry.one("permutation", flag)
    own = {key: value for key, value in entry.values.items() if key not in ("label", "algorithm", "guide")}
    # A method's own stop rule replaces both of the study's, or the study's could cut it short unseen.
    inherited = ("threads",) if own.keys() & _STOP_RULES else ("threads", *_STOP_RULES)
    defaults = {"threads": 1} | {key: top.values[key] for key in inherited if key in top}
    words = [algorithm, *filter(None, [guide]), *(f"{key}={value}" for key, value in own.items())]
    return Method(
        label=entry.one("label", text) or " ".join(words),
        options=defaults | own | {"algorithm": algorithm, "guide": guide},
    )


def _problem_set(entry: Table, top: Table) -> ProblemSet:
    if ("files" in entry) == ("generate" in entry):
        cause = "both files and generate are given" if "files" in entry else "neither files nor generate is given"
        raise InputError(cause, "Give one of them in each [[problems]].", place=entry.place)
    for key in _GENERATOR_KEYS:
        if key in entry and "files" in entry:
            raise entry.error(key, "this applies only to generated problems", "Remove it.")
    if "stations" in entry and "generate" in entry:
        raise entry.error("stations", "this applies only to the files of lines", "Write workstations.")
    return ProblemSet(
        place=entry.place,
        files=entry.several("files", text),
        stations=entry.several("stations", whole) or (None,),
        generate=entry.one("generate", text),
        recipes=_recipes(entry) if "generate" in entry else (),
        variants=entry.several("variants", variant) or (STANDARD,),
        objectives=entry.several("objective", text) or top.several("objective", text) or (None,),
        cobots=entry.several("cobots", _cobots) or top.several("cobots", _cobots) or (FILES_OWN,),
    )


def _recipes(entry: Table) -> tuple[dict[str, Any], ...]:
    crossed = ("tasks", "workstations", *(key for key in SHAPE_KEYS if key in entry))
    return tuple(
        dict(zip(crossed, values, strict=True)) | {"costs": entry.one("costs", flag), "seed": seed}
        for values in product(*(entry.several(key, whole) or (None,) for key in crossed))
        for seed in entry.seeds("generator_seeds")
    )


def _cobots(value: object) -> str:
    return text(value) if isinstance(value, str) else str(whole(value))
