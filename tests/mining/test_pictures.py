import io
import itertools
import os
import subprocess
import sys
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pm4py
import pytest
from PIL import Image

from eventlogs import columns
from mining.knowledge import mine
from mining.pictures import FILE_NAMES, draw_pictures, performance_graph, process_model, write_pictures
from mining.pictures.bpmn import to_bpmn
from mining.pictures.canvas import BLUES, Box
from mining.pictures.trees import from_pm4py
from shopfloor.errors import InputError
from tests.support import shared_data

NAMES = [
    "say \"hi\" 'there'",
    "<script>alert(1)</script>",
    "R&amp;D & co &#65; &lt;",
    r"a\Nb\lc\\d\G" + "\\",
    "{x|y} [z] a--b ]]>",
    "旋盤 1",
    "مخرطة",
    "=1+1",
]


def log_of(routes, *, seconds=None, cobots=(), wait=0):
    """An order for each route. A visit takes `seconds[workstation]` (or 10), costs twice that, and follows `wait`."""
    rows = []
    for order, route in enumerate(routes):
        now = 0
        for task, workstation in enumerate(route):
            length = (seconds or {}).get(workstation, 10)
            role = columns.HUMAN_AND_COBOT if workstation in cobots else columns.HUMAN
            rows.append((f"O{order}", f"T{task}", workstation, role, now, now + length, 2.0 * length))
            now += length + wait
    names = [columns.CASE, columns.TASK, columns.WORKSTATION, columns.ROLE, columns.START, columns.END, columns.COST]
    log = pd.DataFrame(rows, columns=names)
    return log.assign(**{name: pd.to_datetime(log[name], unit="s") for name in (columns.START, columns.END)})


def job_shop(workstations, orders, **options):
    routes = np.random.default_rng(0).integers(workstations, size=(orders, 8))
    return log_of([[f"W{number}" for number in route] for route in routes], **options)


def draw(log):
    return draw_pictures(log, mine(log))


def texts(picture):
    return [each.text for each in ElementTree.fromstring(picture.svg).findall(".//{*}text")]


def drawn_boxes(picture):
    """Each rounded shape's fill and width, by the text that follows it."""
    elements = list(ElementTree.fromstring(picture.svg).iter())
    boxes = {}
    for index, element in enumerate(elements):
        if element.tag.endswith("path") and element.get("fill") in BLUES:
            xs = [float(point.split(",")[0]) for point in element.get("d")[1:].replace("C", " ").split()]
            name = next(each.text for each in elements[index:] if each.tag.endswith("text"))
            boxes[name] = element.get("fill"), max(xs) - min(xs)
    return boxes


def language(bpmn, tmp_path, longest):
    from pm4py.algo.simulation.playout.petri_net.variants import extensive

    (tmp_path / "model.bpmn").write_text(bpmn, encoding="utf-8")
    net = pm4py.convert_to_petri_net(pm4py.read_bpmn(str(tmp_path / "model.bpmn")))
    traces = extensive.apply(*net, parameters={"maxTraceLength": longest, "max_marking_occ": 9})
    return {"".join(event[columns.TASK] for event in trace) for trace in traces}


def test_colour_follows_cost_and_width_follows_time():
    picture = process_model(log_of(["AB", "AC"], seconds={"A": 50, "B": 50, "C": 1}, cobots="B"))
    boxes = drawn_boxes(picture)
    assert [boxes[name][0] for name in "ABC"] == [BLUES[4], BLUES[2], BLUES[0]]
    assert boxes["A"][1] > boxes["B"][1] > boxes["C"][1]
    shown = texts(picture)
    assert shown[shown.index("B") :][:3] == ["B", "50 s · cost 100", "★ cobot"]
    assert shown.count("★ cobot") == 1


def test_widths_stay_true_inside_a_frame():
    seconds = {f"W{number}": 10 + number**2 for number in range(17)}
    log = job_shop(17, 60, seconds=seconds)
    totals = log.groupby(columns.WORKSTATION)[columns.COST].sum() / 2
    boxes = drawn_boxes(process_model(log))
    widths = np.array([boxes[name][1] for name in totals.index])
    assert np.ptp(widths - 80 * totals.to_numpy() / totals.max()) < 4


def test_the_lots_of_a_task_are_one_step():
    log = log_of(["AAB"]).assign(**{columns.TASK: ["T1", "T1", "T2"], columns.SLOT: [0, 1, 0]})
    pictures = draw(log)
    assert "20 s · cost 40" in texts(pictures.all[0])
    assert "Gateway" not in pictures.bpmn


def test_arrows_give_the_mean_wait_and_the_moves():
    shown = [text.strip() for text in texts(performance_graph(log_of(["AB", "AB", "AB"], wait=7)))]
    assert {"7 s ×3", "mean wait 7 s", "21 s in all · 3 visits"} <= set(shown)


def test_bpmn_allows_just_the_routes_of_a_structured_log(tmp_path):
    routes = {"ABCE", "ACBE", "ADE"}
    assert language(draw(log_of(sorted(routes))).bpmn, tmp_path, 6) == routes


def test_bpmn_of_a_loop(tmp_path):
    tree = from_pm4py(pm4py.parse_process_tree("*( 'A', ->( 'B', 'C' ) )"), "ABC".index)
    bpmn = to_bpmn(tree, {number: Box(name=name) for number, name in enumerate("ABC")}, "")
    assert language(bpmn, tmp_path, 4) == {"A", "ABCA"}


def test_bpmn_shapes_lie_apart_and_flows_touch_their_ends():
    root = ElementTree.fromstring(draw(job_shop(12, 30)).bpmn)
    shapes = {}
    for shape in root.findall(".//{*}BPMNShape"):
        x, y, width, height = (float(shape[0].get(name)) for name in ("x", "y", "width", "height"))
        shapes[shape.get("bpmnElement")] = np.array([[x, y], [x + width, y + height]])
    assert len(root.findall(".//{*}task")) == 12
    for one, other in itertools.combinations(shapes.values(), 2):
        assert (one[1] <= other[0]).any() or (other[1] <= one[0]).any()
    edges = {edge.get("bpmnElement"): edge for edge in root.findall(".//{*}BPMNEdge")}
    for flow in root.findall(".//{*}sequenceFlow"):
        for end, index in (("sourceRef", 0), ("targetRef", -1)):
            point = np.array([float(edges[flow.get("id")][index].get(axis)) for axis in "xy"])
            low, high = shapes[flow.get(end)]
            assert (low - 3 <= point).all() and (point <= high + 3).all()


def test_names_appear_as_typed(capfd):
    pictures = draw(log_of([NAMES] * 3, cobots=NAMES[:2]))
    for picture in pictures.all[:2]:
        assert set(NAMES) <= set(texts(picture))
        assert "<script" not in picture.svg and " id=" not in picture.svg
    assert set(NAMES) & set(texts(pictures.all[-1]))
    assert {task.get("name") for task in ElementTree.fromstring(pictures.bpmn).findall(".//{*}task")} == set(NAMES)
    assert Image.open(io.BytesIO(pictures.all[0].png)).convert("L").getextrema()[0] < 50
    assert capfd.readouterr().err == ""


def test_a_large_shop_keeps_its_cobots_and_says_what_was_left_out():
    cobots = ["W3", "W77", "W140"]
    pictures = draw(job_shop(150, 300, cobots=cobots, seconds=dict.fromkeys(cobots, 1), wait=5))
    assert [each.name for each in pictures.all] == ["process", "process-routes", "waiting", "local-models"]
    for picture in pictures.all[:3]:
        assert set(cobots) <= set(texts(picture))
        assert "Left out" in picture.caption and "Left out" in " ".join(texts(picture))
        assert max(map(float, ElementTree.fromstring(picture.svg).get("viewBox").split())) < 1800


def test_a_few_different_routes_are_drawn_side_by_side():
    main, whole = draw(log_of(["ABCDEF", "FDBECA", "CAFEBD", "EBAFDC"])).all[:2]
    assert (main.name, whole.name) == ("process", "process-workstations")
    assert Counter(texts(main))["A"] == 4 and "Left out" not in main.caption


@pytest.mark.parametrize(
    "log",
    [
        log_of(["A"]),
        log_of(["AAA", "A"]),
        log_of(["AB"], seconds={"A": 0, "B": 0}),
        log_of(["AB", "BA"])[[columns.CASE, columns.WORKSTATION, columns.END]],
        log_of([["A", "", " ", "x\0y\ud7ff", "two\nlines", "long" * 200]]),
        log_of(["AB" * 400]),
    ],
)
def test_degenerate_logs(log, capfd):
    pictures = draw(log)
    assert all("A" in texts(picture) for picture in pictures.all[:-1])
    assert ElementTree.fromstring(pictures.bpmn).find(".//{*}task[@name='A']") is not None
    assert capfd.readouterr().err == ""


def test_an_empty_log_says_so():
    assert "no event" in draw(log_of(["A"]).iloc[:0]).all[0].caption


def test_a_factory_log():
    names = {"Case ID": columns.CASE, "Resource": columns.WORKSTATION, "Complete Timestamp": columns.END}
    log = pd.read_csv(shared_data() / "logs" / "production.csv", parse_dates=["Complete Timestamp"])
    main = draw(log.rename(columns=names)).all[0]
    assert set(log["Resource"]) <= set(texts(main))
    assert "no durations" in main.caption


def test_writing_removes_only_our_own_stale_pictures(tmp_path):
    first = write_pictures(draw(log_of(["ABCDEF", "FDBECA", "CAFEBD", "EBAFDC"])), tmp_path)
    assert {path.relative_to(tmp_path).as_posix() for path in first} <= set(FILE_NAMES)
    own = [tmp_path / "pictures" / "process-routes.svg", tmp_path / "pictures" / "copy.png"]
    own[0].write_text("<svg/>")
    own[1].write_bytes((tmp_path / "pictures" / "process.png").read_bytes())
    second = write_pictures(draw(log_of(["AB"])), tmp_path)
    assert len(second) < len(first)
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == {*second, *own}


def test_save_goes_by_the_suffix(tmp_path):
    picture = process_model(log_of(["AB"]))
    assert picture.save(tmp_path / "model.PDF").read_bytes().startswith(b"%PDF")
    with pytest.raises(InputError, match=r"\.svg"):
        picture.save(tmp_path / "model.docx")


def test_another_process_draws_the_same_in_silence(tmp_path):
    log = pd.concat(
        [log_of(["ABCE", "ACBE", "ADE"]), job_shop(5, 6).assign(**{columns.CASE: lambda it: it.index // 8})]
    )
    log.to_pickle(tmp_path / "log.pickle")
    script = (
        "import sys, pandas; from mining import knowledge, pictures; log = pandas.read_pickle('log.pickle');"
        "pictures.write_pictures(pictures.draw_pictures(log, knowledge.mine(log)), '.')"
    )
    environment = os.environ | {"PYTHONHASHSEED": "123"}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    pictures = draw(log)
    assert (tmp_path / "process.bpmn").read_bytes() == pictures.bpmn.encode()
    for picture in pictures.all:
        assert (tmp_path / "pictures" / f"{picture.name}.svg").read_bytes() == picture.svg.encode()
