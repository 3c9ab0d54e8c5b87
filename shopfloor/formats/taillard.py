"""This module reads Taillard's own layouts: a job shop's matrices of times and machines, and a flow shop's times."""

import re

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.notes import Notes
from shopfloor.formats.rows import CutOffError, Machines, NumberText, Row, content_lines, number_row
from shopfloor.shop.shop import Shop
from shopfloor.shop.size import refuse_count

HEADING = re.compile(r"^[^\S\n]*(?:nb|number) of jobs[, \t]+(?:nb|number) of machines", re.I | re.M)
_LABEL = re.compile(r"^[^\S\n]*(times|processing times|machines)[ \t:]*$", re.I | re.M)
_LAYOUT = 'Write "jobs machines", then "Times" and a row for each job, then "Machines" and a row for each job.'


def looks_like_taillard(text: str) -> bool:
    return bool(HEADING.search(text[: 2**16]) and _LABEL.search(text[: 2**16]))


def has_two_matrices(text: NumberText) -> bool:
    """Tell whether these are a job shop's matrices without labels: each row of the second lists every machine."""
    jobs, machines = text.header.numbers[:2]
    return len(text.rows) == 2 * jobs and all(
        len(row.numbers) == machines and sorted(row.numbers) == list(range(1, machines + 1)) for row in text.rows[jobs:]
    )


def parse_taillard(text: str, notes: Notes, *, as_job_shop: bool = False) -> Shop:
    """The header's seeds and bounds have no effect. `as_job_shop` accepts the labels of Taillard's open shops."""
    header, matrices = _matrices(text)
    jobs, count = header.numbers[:2]
    refuse_count(max(jobs, jobs * count), "tasks", limits.TASKS)
    machines = Machines(count, first=1)
    if matrices.keys() == {""}:
        matrices = {"times": matrices[""][:jobs], "machines": matrices[""][jobs:]}
    if matrices.keys() == {"processing times"}:
        rows = _sized(header, matrices["processing times"], "times", count, jobs)
        routes = ([(row, (at, row.numbers[job])) for at, row in enumerate(rows, 1)] for job in range(jobs))
        notes.assumed.append("jobs may overtake each other without --permutation, which Taillard's bounds assume")
    elif matrices.keys() in ({"times", "machines"}, {"processing times", "machines"}):
        if "times" not in matrices and not as_job_shop:
            cause = "these are the labels of Taillard's open shops, whose tasks run in any order, which is not planned"
            raise InputError(cause, "If each job must visit its machines as listed, add --format taillard.")
        times = _sized(header, matrices.get("times") or matrices.get("processing times", []), "times", jobs, count)
        places = _sized(header, matrices["machines"], "machines", jobs, count)
        routes = (
            [(row, pair) for pair in zip(row.numbers, durations.numbers, strict=True)]
            for row, durations in zip(places, times, strict=True)
        )
    else:
        raise header.error("a matrix is missing, or has no label", _LAYOUT)
    return machines.shop(machines.jobs(routes))


def _matrices(text: str) -> tuple[Row, dict[str, list[Row]]]:
    """Return the header, and the rows under each label. Rows above any label have the label ""."""
    header, label = None, ""
    matrices: dict[str, list[Row]] = {}
    for count, (line, content) in enumerate(content_lines(text)):
        refuse_count(count, "rows", limits.ROWS)
        if header is None:
            header = None if HEADING.match(content) else number_row(line, content)
        elif found := _LABEL.match(content):
            if (label := found[1].lower()) in matrices:
                raise InputError(f'the label "{label}" appears twice', _LAYOUT, place=f"line {line}")
            matrices[label] = []
        else:
            matrices.setdefault(label, []).append(number_row(line, content))
    if header is None or not 2 <= len(header.numbers) <= 6:
        raise InputError("this is no header of Taillard's", _LAYOUT, place=f"line {header.line if header else 1}")
    return header, matrices


def _sized(header: Row, rows: list[Row], things: str, height: int, width: int) -> list[Row]:
    for row in rows:
        if len(row.numbers) != width:
            cause = f"the header promises {width:,} {things} in a row, but this has {len(row.numbers):,}"
            raise row.error(cause, "Keep each row on one line, or correct the header.")
    promise = f"the header promises {height:,} rows of {things}, but {len(rows):,} follow"
    if len(rows) < height:
        raise CutOffError(promise, (rows or [header])[-1].line)
    if len(rows) > height:
        raise rows[height].error(promise, "Remove the further rows, or correct the header.")
    return rows
