import pytest
from hypothesis import given, settings

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.files import atomic_write, write_text
from shopfloor.formats import UnreadWarning, read_problem, write_problem
from tests.support import shared_data, shops

SHOP = """{"format": "cobotshop/1", "kind": "shop", "start": "2030-01-31T06:00:00+01:00",
 "workstations": [{"id": "Fräse", "group": "G", "time_factor": 0.69999999999999999999, "cost_factor": 1},
                  {"id": "Säge", "capacity": "unlimited"}],
 "orders": [{"id": "A", "tasks": [{"id": "T", "group": "G", "duration": 9, "after": []}]}]}
"""
FJSP = "2 3 1.5\n2 2 1 4 3 5 1 2 6\n1 1 3 7\n"
JSP = "3 2\n0 4 1 5\n1 6 0 7\n0 1 1 2\n"
GRAPH = "# a note\n4 2 2\n0 3\n2 3\n1 0 4\n1 1 5\n2 0 6 1 7\n1 1 8\n"


@pytest.fixture
def read(tmp_path):
    def read(content, format=None):
        path = tmp_path / "problem"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_problem(path, format)

    return read


def routes(shop):
    return {
        order.id: [{option.workstation: option.duration for option in task.options} for task in order.tasks]
        for order in shop.orders
    }


@pytest.mark.parametrize("header", ["2 3 1.5", "2 3 1,5", "2\t3\t2", "2 3"])
def test_brandimarte(read, header):
    shop = read(FJSP.replace("2 3 1.5", header))
    assert routes(shop) == {"J1": [{"M1": 4, "M3": 5}, {"M2": 6}], "J2": [{"M3": 7}]}


def test_arrival_times_are_reported_as_unread(read):
    with pytest.warns(UnreadWarning, match="line 4: the Arrivaltimes"):
        assert read(FJSP + "Arrivaltimes\n0 5\n") == read(FJSP)


def test_or_library_rows_may_differ_in_length(read):
    assert routes(read("2 2\n0 4 1 0\n1 6\n")) == {"J1": [{"M1": 4}, {"M2": 0}], "J2": [{"M2": 6}]}


def test_a_graphs_orders_are_its_components(read):
    shop = read(GRAPH)
    assert routes(shop) == {"J1": [{"M1": 4}, {"M1": 6, "M2": 7}, {"M2": 8}], "J2": [{"M2": 5}]}
    assert shop.orders[0].predecessors() == {"T1": (), "T2": (), "T3": ("T1", "T2")}


def test_a_job_column_joins_unlinked_tasks(read):
    shop = read("5 2 1\n0 1 1\n2 3 1\n" + "1 0 4\n" * 4 + "1 0 9\n")
    assert routes(shop) == {"J1": [{"M1": 9}], "J2": [{"M1": 4}] * 4}


def test_a_doubt_is_settled_by_the_format(read):
    text = "1 9\n1 1 2 5\n"
    with pytest.raises(InputError, match="--format"):
        read(text)
    assert routes(read(text, "fjsp")) == {"J1": [{"M2": 5}]}
    assert routes(read(text, "jsp")) == {"J1": [{"M2": 1}, {"M3": 5}]}


def test_a_cut_brandimarte_file_is_not_taken_for_an_or_library_one(read):
    with pytest.raises(InputError, match="cut off"):
        read("2 9\n1 1 2 5\n2 1 2 5")


@pytest.mark.parametrize("text", [SHOP, FJSP, FJSP.replace("1.5", "2"), FJSP.replace(" 1.5", ""), JSP, GRAPH])
def test_every_cut_is_refused(read, text):
    for length in range(len(text.encode()) - 1):
        with pytest.raises(InputError, match=r"cut off|empty|only comments"):
            read(text.encode()[:length])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r", " \n\n"])
def test_encodings_and_line_ends_change_nothing(read, encoding, line_end):
    for text in (SHOP, FJSP, JSP, GRAPH):
        assert read(text.replace("\n", line_end).encode(encoding)) == read(text)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SHOP.replace("Fräse", "Фреза").replace("ä", "a").encode("cp1251"), "line 2: the byte 0xD4 is not UTF-8"),
        (SHOP.replace("/1", "/3"), "needs a newer cobotshop"),
        (SHOP.replace("cobotshop/", "cobotshop-plan/"), "a plan, not a problem"),
        (SHOP.replace('"shop"', '"lime"'), '"lime" is not known. Did you mean "line"'),
        (SHOP.replace('"shop"', '"factory"'), '"factory" is not known'),
        (SHOP.replace(": 9,", ': 9, "duration": 1,'), 'id "T": the field "duration" appears twice'),
        (SHOP.replace(": 9,", ": NaN,"), 'task "T", field "duration": NaN is not a finite'),
        (SHOP.replace(": 9,", ": 1e99999999999999999999999,"), "beyond the limits"),
        (SHOP.replace(": 9,", f": {'9' * 5000},"), "beyond the limits"),
        (SHOP.replace("[]", "[],"), "no comma before"),
        (SHOP.replace('"A"', '"\\ud800"'), "U+D800"),
        (SHOP.replace('"start"', '"\\ud800"'), "unicode"),
        (SHOP + SHOP, "more text follows"),
        ("[" * 100_000, "nested more than 32"),
        (SHOP.replace("[]", "[" * 40 + "]" * 40), "nested more than 32"),
        (f"```json\n{SHOP}```", "code fence"),
        (SHOP.replace('"start"', '"remarks"'), 'unknown field "remarks". Use one of'),
        ("[1]", "not an object"),
        ('{"operationid": 1}', '"quantity" is missing'),
        ("order,task,workstation\nA,T,W\n", 'no column is recognised for "duration"'),
        (b"PK\x03\x04", "workbook"),
        (FJSP.replace("3 7", "3 -7"), 'line 3: "-7" is negative'),
        (FJSP.replace("3 7", "4 7"), "line 3: there is no machine 4"),
        (FJSP + "1 1 1 1\n", "more follow"),
        ("1 99999999999 1\n1 1 1 1\n", "above the limit"),
        ("2 2 1\n0 1\n1 0\n1 0 1\n1 0 1\n", "cycle"),
        (GRAPH.replace("2 3", "2 4"), "line 4: there is no task 4"),
        ("3 2 1\n0 1 0\n1 2 1\n" + "1 0 1\n" * 3, "jobs 0 and 1"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused_with_name_cause_and_cure(read, tmp_path, content, words):
    with pytest.raises(InputError) as caught:
        read(content)
    assert words in str(caught.value)
    assert caught.value.file == str(tmp_path / "problem")
    assert caught.value.cure


def test_files_that_cannot_be_read(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    for name, words in [("huge", "256 MiB"), ("absent", "no such file"), (".", "cannot be read")]:
        with pytest.raises(InputError, match=words):
            read_problem(tmp_path / name)


def test_writing_keeps_every_digit_and_what_was_given(read, tmp_path):
    write_problem(read(SHOP), tmp_path / "copy.json")
    copy = read_problem(tmp_path / "copy.json")
    assert copy == read(SHOP)
    assert str(copy.workstations[0].time_factor) == "0.69999999999999999999"
    assert ["cost_factor" in station.model_fields_set for station in copy.workstations] == [True, False]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(shop=shops())
def test_any_shop_survives_writing(tmp_path_factory, shop):
    path = tmp_path_factory.getbasetemp() / "round-trip.json"
    write_problem(shop, path)
    assert read_problem(path).model_dump() == shop.model_dump()


def test_a_failed_write_keeps_the_old_file(tmp_path):
    write_text(tmp_path / "file", "old")
    with pytest.raises(KeyboardInterrupt), atomic_write(tmp_path / "file") as file:
        file.write(b"new")
        raise KeyboardInterrupt
    with pytest.raises(InputError, match="cannot be written"):
        write_text(tmp_path / "file" / "below", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["fjsp", "jsp", "fajsp"])
def test_every_benchmark_is_recognised(name):
    paths = sorted((shared_data() / name).iterdir())
    assert paths
    for path in paths:
        assert read_problem(path) == read_problem(path, name)


def test_mk01_is_the_same_in_both_formats():
    listed, graph = (read_problem(shared_data() / name / "mk01.txt") for name in ("fjsp", "fajsp"))
    assert routes(listed) == routes(graph)
    assert [order.predecessors() for order in listed.orders] == [order.predecessors() for order in graph.orders]
