import pytest

from shopfloor.errors import InputError
from shopfloor.formats.notes import AssumptionWarning
from shopfloor.formats.problems import read_problem
from tests.support import shared_data

TWO_JOBS = "2 2 3\n2  1 1 2 1 5 3 6  2 1 1 2 4 2 1 1 7\n1  1 2 1 3 9\n"
BOTH = "1 3 3\n2 1 1 1 3 1 1 2 1 3 5\n"


@pytest.fixture
def read(tmp_path):
    def read(text, format=None):
        (tmp_path / "shop.fjs").write_text(text)
        return read_problem(tmp_path / "shop.fjs", format)

    return read


@pytest.mark.parametrize("format", [None, "fjsp-w"])
def test_each_machine_and_worker_is_an_option(read, format):
    shop = read(TWO_JOBS, format)
    assert (shop.format, [each.id for each in shop.resources]) == (2, ["W1", "W2", "W3"])
    tasks = [task for order in shop.orders for task in order.tasks]
    assert [[(o.workstation, *(n.resource for n in o.needs), o.duration) for o in task.options] for task in tasks] == [
        [("M1", "W1", 5), ("M1", "W3", 6)],
        [("M1", "W2", 4), ("M2", "W1", 7)],
        [("M2", "W3", 9)],
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 9\n", "4 9\n", "line 3: there is no worker 4"),
        ("3 9\n", "0 9\n", "line 3: there is no worker 0"),
        ("1 2 1 3 9", "1 3 1 3 9", "line 3: there is no machine 3"),
        ("3 9\n", "3", "line 3: the file is cut off: the row ends within task 1 of 1"),
        ("1  1 2 1 3 9\n", "", "cut off: the header promises 2 rows of jobs, but 1 follow"),
        ("3 9\n", "3 9 1\n", "line 3: numbers follow the job's 1 tasks"),
        ("1 2 1 3 9", "1 2 0 3 9", "line 3: task 1 has no worker on machine 2"),
        ("2 2 3\n", "2 2 99999\n", "99,999 resources are above the limit"),
    ],
)
def test_a_damaged_file_is_explained_as_one_with_workers(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(TWO_JOBS.replace(old, new))


def test_the_format_needs_a_number_of_workers(read):
    with pytest.raises(InputError, match="jobs machines workers"):
        read("1 1\n1 1 1 1 1 5\n", "fjsp-w")


def test_a_file_that_fits_both_formats_is_brandimartes_with_a_warning(read):
    with pytest.warns(AssumptionWarning, match="--format fjsp-w"):
        assert read(BOTH).resources == ()
    assert len(read(BOTH, "fjsp-w").resources) == 3


def test_the_published_files_are_recognised():
    paths = [path for path in sorted((shared_data() / "workers").glob("*.fjs")) if path.stat().st_size < 20_000]
    assert paths
    for path in paths:
        shop = read_problem(path)
        sizes = [len(shop.orders), len(shop.workstations), len(shop.resources)]
        assert sizes == [int(word) for word in path.read_text().split()[:3]]
