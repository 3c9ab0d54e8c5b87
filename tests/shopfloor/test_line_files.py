import csv
import gzip
import io
import re

import openpyxl
import pytest
from hypothesis import given, settings

from shopfloor.errors import InputError
from shopfloor.formats import UnreadWarning, read_problem, write_problem
from shopfloor.formats.notes import AssumptionWarning
from shopfloor.line.line import Line
from shopfloor.shop.shop import Shop
from tests.support import shared_data
from tests.support.lines import lines

JSON = """{"format": "cobotshop/1", "kind": "line", "name": "Pump", "stations": 2, "cobots": 2, "tasks": [
 {"id": 1, "human": 40}, {"id": 2, "human": 20, "robot": 40},
 {"id": 3, "human": 50, "together": 35, "after": [1, 2]}, {"id": 4, "human": 70, "after": [3]}]}"""
TABLE = """File name,Number of stations,Number of robots,Number of tasks,RD,RF
Pump,2,2,4,0.4,0.2
Task id,Human time,Robot time,Collaboration time,Predecessors,
1,40,-1,-1,,
2,20,40,-1,,
3,50,-1,35,"1, 2",
4,70,-1,-1,3,
"""
TAGGED = """<number of tasks>
4
<number of stations>
2
<order strength>
0,8
<task times>
1 40
2 20
3 50
4 70
<precedence relations>
1,3
2,3
3,4
<end>"""
HEADER = TABLE.index("Task id")


@pytest.fixture
def read(tmp_path):
    def read(content, format=None, **options):
        path = tmp_path / "problem"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_problem(path, format, **options)

    return read


def with_delimiter(delimiter):
    return "\n".join(delimiter.join(row) for row in csv.reader(io.StringIO(TABLE)))


def as_workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(TABLE)):
        book.active.append([int(cell) if re.fullmatch("-?[0-9]+", cell) else cell for cell in row])
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.replace("\n", "\r\n\r\n").encode("utf-16"),
        gzip.compress(TABLE.encode("utf-8-sig")),
        with_delimiter(";"),
        with_delimiter("\t"),
        "Our pump line\n" + TABLE.replace(" time,", " TIME (s) , "),
        "Name,Pump\nStations,2\nCobots,2\n" + TABLE[HEADER:],
        TABLE.replace("-1", ""),
        TABLE.replace("Pump,", ",,,pcs,%,%\nPump,"),
        TABLE.replace("-1", "−1.0").replace(",3,", ",3.0,"),
        as_workbook(),
        JSON.replace('"kind": "line",', ""),
    ],
    ids=lambda content: type(content).__name__,
)
def test_every_way_of_saving_gives_the_same_line(read, content):
    assert read(content) == read(JSON)


@pytest.mark.parametrize(
    "content",
    [
        TAGGED,
        TAGGED.upper().replace("\n", " \r\n\r\n").encode("utf-16"),
        "Our pump line\n# by hand\n" + TAGGED.replace(",3", ", 3").replace("1 40", "1\t40"),
    ],
    ids=["clean", "windows", "typed"],
)
def test_a_tagged_line_has_human_times_only(read, content):
    tasks = [{"id": task.id, "human": task.human, "after": task.after} for task in read(JSON).tasks]
    assert read(content) == read(content, "alb") == Line(stations=2, tasks=tasks)


def test_an_unknown_section_is_reported(read):
    with pytest.warns(UnreadWarning, match="line 16: .*<linked tasks>"):
        read(TAGGED.replace("<end>", "<linked tasks>\n1,2\n<end>"))


def test_a_table_may_name_its_unit_and_columns(read):
    line = read(
        "Nr,Hand (min),Erst\na,2,\nb,3,a\n",
        "line",
        columns={"task": "Nr", "human": "Hand", "after": "Erst"},
        stations=1,
    )
    assert (line.time_unit, line.tasks[1].human, line.tasks[1].after) == ("min", 3, ("a",))


def test_a_routing_table_with_a_human_time_stays_a_shop(read):
    with pytest.warns(UnreadWarning):
        assert isinstance(read("order,task,workstation,duration,human time,after\nA,T,M,5,3,\n"), Shop)


@pytest.mark.parametrize(
    "content", [JSON.replace('"stations": 2,', ""), TABLE[HEADER:], TAGGED.replace("<number of stations>\n2\n", "")]
)
def test_stations_are_asked_for_where_the_file_gives_none(read, content):
    assert read(content, stations=3).stations == 3
    with pytest.raises(InputError, match=r"no number of stations.*--stations"):
        read(content)


def test_stations_replace_the_files_own(read):
    assert [read(content, stations=3).stations for content in (JSON, TABLE, TAGGED)] == [3, 3, 3]
    with pytest.warns(AssumptionWarning, match="1 of the file's 2"):
        assert read(TABLE, stations=1).cobots == 1
    with pytest.raises(InputError, match="--stations: 0 is below 1"):
        read(TABLE, stations=0)
    with pytest.raises(InputError, match="not an assembly line"):
        read("order,task,workstation,duration\nA,T,M,5\n", stations=2)


@pytest.mark.parametrize(
    ("content", "place", "cause"),
    [
        (JSON.replace("40}, {", '40, "after": [4]}, {'), 'task "1", field "after"', "in a cycle"),
        (TABLE.replace("1,40,-1,-1,", "1,40,-1,-1,4"), 'line 4, column "Predecessors"', "in a cycle"),
        (TAGGED.replace("3,4", "3,4\n4,1"), "line 16", "in a cycle"),
        (TAGGED.replace("3,4", "4,4"), "line 15", "in a cycle"),
        (JSON.replace("[3]", "[9]"), 'task "4", field "after"', 'unknown predecessor: "9"'),
        (TABLE.replace(",3,", ",9,"), 'line 7, column "Predecessors"', 'unknown predecessor: "9"'),
        (TAGGED.replace("3,4", "9,4"), "line 15", 'unknown predecessor: "9"'),
        (TAGGED.replace("3,4", "3,9"), "line 15", 'unknown successor: "9"'),
        (JSON.replace(', "human": 70', ""), "task 4", "no usable mode"),
        (TABLE.replace("4,70", "4,-1"), "line 7", "no usable mode"),
        (TAGGED.replace("4 70", "4 -1"), "line 11", "no usable mode"),
        (TAGGED.replace("4 70", "4"), "line 11", "no usable mode"),
        (TABLE.replace("4,70", "4,-2"), 'line 7, column "Human time"', "negative"),
        (TABLE.replace("4,70", "3,70"), 'line 7, column "Task id"', "also in line 6"),
        (TABLE.replace('"1, 2",', "1, 2"), "line 6", "beside the predecessors"),
        (TABLE.replace("Predecessors", "Remarks"), "line 3", 'no column is recognised for "after"'),
        (TABLE[: TABLE.index("4,70")], 'line 2, "Number of tasks"', "promises 4 tasks"),
        (TABLE[HEADER:] + "Total,180,,,,", "line 6", "row of totals"),
        ("task,workstation,duration\nT,Robot,5\n", "line 1", 'recognised for "order"'),
        (TABLE.replace("Pump,2,2", "Pump,2,3"), 'line 2, "Number of robots"', "more cobots"),
        (TABLE.replace("Pump,2", "Pump,two"), 'line 2, "Number of stations"', "not a number"),
        (TAGGED[: TAGGED.index("3,4")], "line 14", "cut off"),
        (TAGGED.replace("2 20\n", ""), "line 2", "promises 4 tasks"),
        (TAGGED.replace("4 70", "4 7,5"), "line 11", "has 3 numbers"),
        (TAGGED + "\n" + TAGGED, "line 17", "follows <end>"),
    ],
    ids=lambda value: value[:20],
)
def test_an_error_names_file_place_cause_and_cure(read, content, place, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(content)
    assert caught.value.place == place
    assert caught.value.file.endswith("problem")
    assert caught.value.cure


@settings(max_examples=25)
@given(line=lines())
def test_a_written_line_comes_back(tmp_path_factory, line):
    path = tmp_path_factory.getbasetemp() / "line.json"
    write_problem(line, path)
    assert read_problem(path) == line


def test_the_benchmark_lines_are_as_their_names_say():
    folder = shared_data() / "lines"
    paths = sorted(folder.glob("instance*.csv"))
    assert len(paths) == 89
    for path in paths[::4]:
        line = read_problem(path)
        assert re.fullmatch(rf"instance_n={len(line.tasks)}_.*_R{line.cobots}_S{line.stations}", path.stem)
    table = read_problem(folder / "instance_n=20_442_RF0.2_R0_S5.csv")
    tagged = read_problem(folder / "tagged/instance_n=20_442.alb", stations=5)
    assert [(task.human, task.after) for task in tagged.tasks] == [(task.human, task.after) for task in table.tasks]
