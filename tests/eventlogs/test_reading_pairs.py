import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eventlogs import columns
from eventlogs.reading import read_log


def read(folder, events):
    """Each event is "transition minute resource"."""
    rows = [f"1,Mill,{where},{what},2024-01-30 08:{int(when):02}" for what, when, where in map(str.split, events)]
    (folder / "log.csv").write_text("\n".join(["Case,Activity,Resource,Lifecycle,Timestamp", *rows]))
    reading = read_log(folder / "log.csv")
    log = reading.log
    spans = zip(log[columns.START].dt.minute, log[columns.END].dt.minute, log[columns.WORKSTATION], strict=True)
    return list(spans), [row for each in reading.left_out for row in each.rows]


@pytest.mark.parametrize(
    ("events", "spans", "left_out"),
    [
        ("START 0 A, Start 1 B, COMPLETE 2 B, complete 9 A", [(0, 9, "A"), (1, 2, "B")], []),
        ("start 0 A, start 1 A, complete 2 A, complete 9 A", [(0, 2, "A"), (1, 9, "A")], []),
        ("start 0 A, start 3 A, complete 4 A, start 6 A, complete 8 A", [(3, 4, "A"), (6, 8, "A")], [2]),
        ("start 1 A, start 5 A, complete 5 A, complete 9 A", [(1, 5, "A"), (5, 9, "A")], []),
        ("complete 5 A, start 5 A, complete 9 A", [(5, 5, "A"), (9, 9, "A")], []),
        ("schedule 0 A, start 1 A, suspend 2 A, resume 5 A, complete 6 A", [(1, 2, "A"), (5, 6, "A")], [2]),
        ("start 0 A, ate_abort 2 A, ate_abort 3 A", [(0, 2, "A")], [4]),
        ("start 0 A, complete 4 B", [(0, 4, "B")], []),
    ],
)
def test_pairs(tmp_path, events, spans, left_out):
    assert read(tmp_path, events.split(", ")) == (spans, left_out)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 4), st.sampled_from("AB")), min_size=1), st.randoms())
def test_pairing_keeps_the_work_of_each_resource(tmp_path_factory, work, dice):
    events = [text for at, taken, name in work for text in (f"start {at} {name}", f"complete {at + taken} {name}")]
    dice.shuffle(events)
    spans, left_out = read(tmp_path_factory.mktemp("pairs"), events)
    assert not left_out
    assert all(start <= end for start, end, _ in spans)
    assert sorted((start, name) for start, _, name in spans) == sorted((at, name) for at, _, name in work)
    assert sorted((end, name) for _, end, name in spans) == sorted((at + taken, name) for at, taken, name in work)
