import pytest

import cobotshop
from cobotshop import cli
from shopfloor.errors import InputError
from shopfloor.formats.notes import AssumptionWarning
from tests.shopfloor.test_problem_files import routes
from tests.support import shared_data

pytestmark = pytest.mark.filterwarnings("ignore::shopfloor.formats.notes.AssumptionWarning")

RULE = " +++++++++++++++++++++++++++++\n"
TAILLARD = (
    "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
    " 2 2 1 1 6 6\nTimes\n 3 2\n 4 1\nMachines\n 1 2\n 2 1\n"
)
FLOW_SHOP = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    " 3 2 1 9 9\nprocessing times :\n 1 2 3\n 4 5 6\n"
)
OPEN_SHOP = TAILLARD.replace("Times", "processing times :").replace("Machines\n", "machines :\n")
OR_LIBRARY = f" instance tiny\n{RULE} A small made-up shop\n 2 2\n 0 3 1 2\n 1 4 0 1\n{RULE}"
TWO_INSTANCES = (
    f"Two shops, made up, for tests\n{RULE}{OR_LIBRARY}\n instance other\n{RULE} 1x1 shop\n 1 1\n 0 9\n +++ EOF +++\n"
)
FROM_0 = "2 2\n2 1 0 3 1 1 2\n2 1 1 4 1 0 1\n"
END_MARKS = "2 2\n0 3 1 2 -1 -1\n1 4 0 1 -1 -1\n"
SETUPS = "2 1 1\n1 1 1 10\n1 1 1 20\n\n0 5\n2 0\n"
SCHOLL = "4\n5\n3\n4\n4\n1,2\n1,3\n3,4\n-1,-1\n"
TINY = {"J1": [{"M1": 3}, {"M2": 2}], "J2": [{"M2": 4}, {"M1": 1}]}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "problem").write_bytes(text.encode())
        return cobotshop.read(tmp_path / "problem", **options)

    return read


def best(problem):
    return cobotshop.solve(problem, algorithm="cp", threads=1).plan


@pytest.mark.parametrize("line_end", ["\n", " \r\n\r\n"])
@pytest.mark.parametrize("text", [TAILLARD, OR_LIBRARY, FROM_0, END_MARKS, "2 2\n3 2\n4 1\n1 2\n2 1\n"])
def test_each_layout_gives_the_same_shop(read, text, line_end):
    assert routes(read(text.replace("\n", line_end))) == TINY


@pytest.mark.parametrize(("text", "makespan"), [(TAILLARD, 6), (OR_LIBRARY, 6), (FROM_0, 6), (SETUPS, 32)])
def test_the_best_makespan(read, text, makespan):
    assert best(read(text)).makespan == makespan


def test_scholls_line(read):
    line = read(SCHOLL, stations=2)
    assert [(task.human, task.after) for task in line.tasks] == [(5, ()), (3, ("1",)), (4, ("1",)), (4, ("3",))]
    assert best(line).cycle_time == 8
    with pytest.warns(AssumptionWarning, match="end mark"):
        assert read(SCHOLL.removesuffix("-1,-1\n"), stations=2) == line


def test_a_flow_shop_has_a_row_for_each_machine(read):
    with pytest.warns(AssumptionWarning, match="overtake"):
        assert routes(read(FLOW_SHOP)) == {f"J{job}": [{"M1": job}, {"M2": job + 3}] for job in (1, 2, 3)}


def test_an_open_shop_keeps_its_order_only_on_request(read):
    with pytest.raises(InputError, match=r"open shops.*--format taillard"):
        read(OPEN_SHOP)
    assert routes(read(OPEN_SHOP, format="taillard")) == TINY


def test_an_instance_is_picked_by_name_or_position(read, tmp_path):
    assert routes(read(TAILLARD.replace("3 2", "7 7") + TAILLARD, instance=2)) == TINY
    assert routes(read(TWO_INSTANCES, instance="TINY")) == TINY
    other = read(TWO_INSTANCES, instance=2)
    assert (other.name, routes(other)) == ("other", {"J1": [{"M1": 9}]})
    assert (
        cli.run(["convert", str(tmp_path / "problem"), "--out", str(tmp_path / "other.json"), "--instance", "other"])
        == 0
    )
    assert cobotshop.read(tmp_path / "other.json") == other


def test_each_machine_has_its_own_setups_from_row_to_column(read):
    shop = read(
        "2 2 1.5\n1 2 1 10 2 10\n2 1 1 20 1 2 5\n" + "9 1 99\n2 9 99\n99 99 99\n" + "9 99 3\n99 99 99\n4 99 9\n"
    )
    assert [list(station.changeovers) for station in shop.workstations] == [
        [("J1.T1", "J2.T1", 1), ("J2.T1", "J1.T1", 2)],
        [("J1.T1", "J2.T2", 3), ("J2.T2", "J1.T1", 4)],
    ]


def test_a_machine_0_is_remarked_and_leaves_an_or_library_file_what_it_is(read):
    with pytest.warns(AssumptionWarning, match="line 2 has a machine 0"):
        assert routes(read("1 9\n1 1 0 5\n", format="fjsp")) == {"J1": [{"M1": 5}]}
    with pytest.warns(AssumptionWarning, match="--format fjsp"):
        assert routes(read("1 9\n1 1 0 5\n")) == {"J1": [{"M2": 1}, {"M1": 5}]}


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (TWO_INSTANCES, {}, 'holds 2 instances.*--instance.*"tiny".*"other"'),
        (TAILLARD * 3, {}, "holds 3 instances"),
        (TWO_INSTANCES, {"instance": 3}, 'no instances called "3"'),
        (OR_LIBRARY * 2, {"instance": "tiny"}, '2 instances called "tiny"'),
        (TWO_INSTANCES.replace("0 9", "1 9"), {"instance": 2}, "line 15: there is no machine 1"),
        (FROM_0, {"instance": 1}, "not a file of instances"),
        (OR_LIBRARY + "0 1\n", {}, "line 8: numbers follow the end"),
        (TAILLARD + "1 2\n", {}, "line 9: .* 2 rows of machines, but 3"),
        (TAILLARD.replace("4 1", "4 1 7"), {}, "line 5: .* this has 3"),
        (TAILLARD.partition("Machines\n")[0], {}, "a matrix is missing"),
        (TAILLARD.removesuffix(" 2 1\n"), {}, "cut off"),
        (FROM_0.replace("1 1 4", "1 2 4"), {}, "no machine 2"),
        (END_MARKS.removesuffix(" 0 1 -1 -1\n"), {}, "cut off"),
        (END_MARKS.replace("2 -1 -1", "2"), {}, "line 2: the row does not end in -1 -1"),
        (END_MARKS.replace("2 -1 -1", "2 -1 -1 0 4"), {}, "negative"),
        (SETUPS + "1 1\n", {}, "Setups take 2 further rows"),
        (SETUPS.replace("0 5", "0 5 1"), {}, "line 5: a row of setups has 3"),
        (SCHOLL, {}, "--stations"),
        ("5" + SCHOLL[1:], {}, "line 6: the time of task 5"),
        ("3" + SCHOLL[1:], {}, "line 5: a link is expected"),
        (SCHOLL + "2,4\n", {}, "line 10: more text follows"),
        (SCHOLL[:6], {}, "cut off"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_numbers_that_do_not_fit_are_refused(read, text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)


def test_a_published_file_with_end_marks():
    shop = cobotshop.read(shared_data() / "large/dct-long-100-10000-1.txt")
    assert (len(shop.orders), sum(len(order.tasks) for order in shop.orders)) == (103, 10_000)
