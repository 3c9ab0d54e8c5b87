import re
import subprocess
import sys
import warnings
from dataclasses import replace
from io import BytesIO
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest

import cobotshop
from cobotshop import figures
from cobotshop.output.report.charts import inline_svg
from mining.charts import save
from shopfloor.formats import write_plan

NAMES = ["$a_b$", "_hidden", "<script>\"x\" & 'y'", "C:\\new\\N url(#a)", "铣床 ミル"]
QUICK = {"iterations": 5, "threads": 1}


def line_shop(names, duration=lambda number: 10 * (number + 1), **settings):
    """Two orders that pass every workstation in turn."""
    builder = cobotshop.ShopBuilder(time_unit="min", **settings)
    for name in names:
        builder.add_workstation(name)
    for order in ("$A$", "B"):
        builder.add_order(order)
        for number, name in enumerate(names):
            builder.add_task(order, f"T{number}", options={name: duration(number)})
    return builder.build()


class Rising:
    def advise(self, shop, elite):
        return cobotshop.Weights(cobot_to=range(1, len(shop.workstations) + 1))


@pytest.fixture(scope="module")
def result():
    shop = line_shop(NAMES, cobots=1)
    return cobotshop.solve(shop, guide=Rising(), objective="cost=1,makespan=1", iterations=40, threads=1)


def texts(figure):
    root = ElementTree.fromstring(inline_svg(figure))
    return ["".join(element.itertext()) for element in root.findall(".//{*}text")]


def spans(collection):
    return [(path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in collection.get_paths()]


@pytest.mark.parametrize("name", ["gantt", "loads", "bottlenecks", "weights"])
def test_names_appear_as_typed_without_warnings(result, name, caplog):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        figure = getattr(figures, name)(*([result] if name == "weights" else [result.shop, result.plan]))
        assert {*NAMES[:4], f"{NAMES[4]} ★"} <= set(texts(figure))
        figure.savefig(BytesIO(), format="png", dpi=30, bbox_inches="tight")
    assert not [warning for warning in caught if warning.category is UserWarning]
    assert not caplog.records


def test_gantt_marks_the_critical_path_or_one_order(result):
    _stripes, others, critical = figures.gantt(result.shop, result.plan).axes[0].collections
    assert sorted(spans(others) + spans(critical)) == sorted((lot.start, lot.end) for lot in result.plan.lots)
    assert sum(end - start for start, end in spans(critical)) == result.plan.makespan
    followed = figures.gantt(result.shop, result.plan, order="$A$")
    assert spans(followed.axes[0].collections[-1]) == sorted(
        (lot.start, lot.end) for lot in result.plan.lots if lot.order == "$A$"
    )
    assert "order $A$" in texts(followed)


def test_loads_are_shares_of_the_makespan_busiest_first(result):
    bars = spans(figures.loads(result.shop, result.plan).axes[0].collections[0])
    expected = [100 * work / result.plan.makespan for work in (80, 70, 60, 40, 20)]
    assert [end for _, end in bars] == pytest.approx(expected)


def test_bottlenecks_compare_two_plans(result):
    plain = cobotshop.solve(result.shop, cobots=0, **QUICK).plan
    busy = figures.bottlenecks(result.shop, result.plan, before=plain).axes[0]
    before, after = busy.collections
    row = [text.get_text() for text in busy.texts].index(f"{NAMES[4]} ★")
    assert spans(before)[row][1] == pytest.approx(100 * 100 / plain.makespan)
    assert spans(after)[row][1] == pytest.approx(100 * 70 / result.plan.makespan)


def test_a_large_shop_shows_the_busiest_and_its_cobots_and_says_so():
    shop = line_shop([f"W{number}" for number in range(54)])
    plan = replace(cobotshop.solve(shop, **QUICK).plan, cobots=("W0",))
    shown = texts(figures.loads(shop, plan))
    assert [text for text in shown if re.match(r"W\d", text)] == [*(f"W{n}" for n in range(53, 33, -1)), "W0 ★"]
    assert "Of 54 workstations, the 20 busiest are shown, and 1 more with a cobot." in " ".join(shown)


def test_convergence_runs_to_the_end_of_the_search(result):
    plan = replace(result.plan, run={"seconds": 3, "progress": [[0.5, 90], [1, 70]]})
    assert figures.convergence(plan).axes[0].lines[0].get_xydata().tolist() == [[0.5, 90], [1, 70], [3, 70]]
    assert "This plan holds no record of its search." in texts(figures.convergence(replace(plan, run={})))


def test_weights_show_the_guides_shares(result):
    heaviest = figures.weights(result).axes[0].lines[1]
    assert np.allclose(heaviest.get_ydata(), 100 * 5 / 15)


def test_sweep_shows_values_gains_and_the_best_count(result):
    sweep = cobotshop.sweep(result.shop, cobots=range(3), price=20, **QUICK)
    figure = figures.sweep(sweep)
    values, gains, net_gains = figure.axes
    assert list(values.lines[0].get_ydata()) == [step.objective for step in sweep.steps]
    assert [bar.get_height() for bar in gains.patches] == [step.gain for step in sweep.steps[1:]]
    assert [bar.get_height() for bar in net_gains.patches] == [step.net_gain for step in sweep.steps]
    assert "pays best: 1 cobot" in texts(figure)


def test_a_shop_with_no_work_no_cobot_and_no_guide():
    shop = line_shop(["M"], duration=lambda number: 0)
    result = cobotshop.solve(shop, guide="none", **QUICK)
    plan = result.plan
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        for draw in (figures.gantt, figures.loads, figures.bottlenecks):
            assert "M" in texts(draw(shop, plan))
        assert "makespan (min)" in texts(figures.convergence(plan, time_unit="min"))
        assert "No guide weighted the workstations in this search." in texts(figures.weights(result))
        assert "cobots" in texts(figures.sweep(cobotshop.sweep(shop, cobots=range(1), **QUICK)))
        assert "1" in texts(figures.pareto(cobotshop.pareto(shop, **QUICK)))


def test_process_pictures(result):
    for picture in (figures.process(result.shop, result.plan), figures.waiting(result.shop, result.plan)):
        assert "_hidden" in picture.svg
    assert "<svg" in figures.patterns(result).svg


def test_wrong_arguments(result):
    shop, plan = result.shop, result.plan
    for call, message in [
        (lambda: figures.gantt(plan, shop), "expected a Shop"),
        (lambda: figures.gantt(shop, plan, order="C"), 'unknown order "C"'),
        (lambda: figures.gantt(shop, plan, order=1), "expected a str"),
        (lambda: figures.loads(shop, result), "expected a Plan"),
        (lambda: figures.loads(shop, replace(plan, lots=())), "no lots"),
        (lambda: figures.process(line_shop(["M"]), plan), "which the shop lacks"),
        (lambda: figures.bottlenecks(shop, plan, before=result), "expected a Plan"),
        (lambda: figures.convergence(replace(plan, run={"progress": [1, "x"]})), "damaged"),
        (lambda: figures.weights(plan), "expected a Result"),
        (lambda: figures.patterns(plan), "expected a Result"),
        (lambda: figures.sweep(result), "expected a Sweep"),
        (lambda: figures.pareto(result), "expected a Front"),
    ]:
        with pytest.raises(cobotshop.InputError, match=message):
            call()


def test_inline_figures_share_no_ids_and_style_nothing_else(result):
    pages = [inline_svg(figures.convergence(result.plan)), inline_svg(figures.weights(result))]
    ids = [set(re.findall(r' id="([^"]+)"', page)) for page in pages]
    assert ids[0] and ids[0].isdisjoint(ids[1])
    assert set(re.findall(r'(?:href="|url\()#([\w-]+)', pages[0])) == ids[0]
    assert pages[0].startswith("<svg") and "<style" not in pages[0]


def test_the_users_settings_neither_change_nor_get_in_the_way(result, tmp_path):
    usual = inline_svg(figures.loads(result.shop, result.plan))
    with mpl.rc_context({"font.size": 30, "figure.autolayout": True, "svg.fonttype": "path"}):
        before = repr(dict.items(mpl.rcParams))
        figure = figures.loads(result.shop, result.plan)
        assert inline_svg(figure) == usual
        assert [path.name for path in save(figure, tmp_path / "v1.2")] == ["v1.2.svg", "v1.2.png"]
        assert repr(dict.items(mpl.rcParams)) == before


def test_a_notebook_gets_a_picture_without_pyplot(result, tmp_path):
    write_plan(result.plan, tmp_path / "plan.json")
    code = (
        "import sys, cobotshop; from cobotshop import figures\n"
        "png, _ = figures.convergence(cobotshop.read_plan('plan.json'))._repr_png_()\n"
        "assert png.startswith(b'\\x89PNG') and 'matplotlib.pyplot' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
