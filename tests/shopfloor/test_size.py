"""Parts are counted before they are validated. Every task here is invalid, so a late count would name that instead."""

import json

import pytest

from shopfloor.errors import InputError
from shopfloor.formats import read_problem


def shop(tasks):
    return json.dumps({"workstations": [{"id": "W"}], "orders": [{"id": "J", "tasks": tasks}]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (shop([{}] * 6), "6 tasks are above the limit of 5"),
        (shop([{"id": "T"}] * 20)[:-9], "22 ids are above the limit of 5 tasks"),
        (json.dumps({"operationid": 0, "children": [{"operationid": 1}] * 9})[:-2], "10 tasks are above"),
        ("<Shop><Order>" + "<Task/>" * 9, "6 tasks are above the limit of 5"),
        ("order,task,workstation,duration\n" + "J,T,W,soon\n" * 20, "11 rows are above the limit of 10"),
        (json.dumps({"stations": 2, "tasks": [{}] * 6}), "6 tasks are above the limit of 5"),
        (json.dumps({"robots": [], "jobs": [{"tasks": [{}] * 6}]}), "6 tasks are above the limit of 5"),
    ],
    ids=["shop", "unparsed shop", "bill of materials", "xml", "csv", "line", "cell"],
)
def test_too_many_tasks_are_refused_before_any_is_validated(tmp_path, monkeypatch, text, message):
    for name in ("limits.TASKS", "limits.WORKSTATIONS", "formats.line_parts.MOST_TASKS", "cell.cell.MOST_MOVES"):
        monkeypatch.setattr(f"shopfloor.{name}", 5)
    monkeypatch.setattr("shopfloor.limits.ROWS", 10)
    (tmp_path / "problem").write_text(text)
    with pytest.raises(InputError, match=message):
        read_problem(tmp_path / "problem")
