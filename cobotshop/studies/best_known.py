"""Best-known makespans, from a CSV file with the columns `file` and `best_known`."""

import csv
import math
from pathlib import Path, PurePosixPath

from shopfloor.errors import InputError
from shopfloor.formats.decoding import naming, read_text
from shopfloor.wording import show

BestKnown = dict[PurePosixPath, float]


def read_best_known(path: Path) -> BestKnown:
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
    """The value of the longest entry that `path` ends with, or else of the only entry with its file name."""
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
