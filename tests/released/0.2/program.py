"""This program uses the whole public API of release 0.2, and writes into the current folder.

It passes on that release. It is never edited to suit a later one.
"""

from pathlib import Path

import cobotshop
from cobotshop import figures

HERE = Path(__file__).parent
QUICK = {"iterations": 3, "time": 60, "seed": 1, "threads": 1}
BALANCED = {"objective": "balanced", "makespan_range": (100, 900), "cost_range": (100, 2000)}


def has(record, names):
    missing = [name for name in names.split() if not hasattr(record, name)]
    assert not missing, f"{type(record).__name__} lacks {missing}"


def written(paths):
    assert paths and all(path.exists() for path in paths)
    return {path.name for path in paths}


def build_shop(*further_orders):
    builder = cobotshop.ShopBuilder(
        "Brackets", start="2030-01-07T06:00:00", time_unit="min", cobots=1, cobot_factor=0.7
    )
    builder.add_workstation("Old mill", group="Milling", time_factor=1.5, cost_factor=1)
    builder.add_workstation("New mill", group="Milling", cost_factor=3)
    builder.add_workstation("Oven", capacity=2, cobot="never")
    for order, pieces in [("A", 10), ("B", 4), ("C", 7), *further_orders]:
        builder.add_order(order)
        builder.add_task(order, "Mill", group="Milling", duration=12, amount=pieces, setup=20, teardown=5)
        builder.add_task(order, "Temper", options={"Oven": 90}, after=["Mill"])
    return builder.build()


class BusiestFirst(cobotshop.Guide):
    def advise(self, shop, elite):
        used = [lot.workstation for lot in elite[0].lots]
        stations = [1 + used.count(station.id) for station in shop.workstations]
        tasks = [1 for order in shop.orders for _ in order.tasks]
        return cobotshop.Weights(
            cobot_to=stations,
            cobot_from=stations,
            workstation=stations,
            follows=[stations] * len(stations),
            task=tasks,
            earlier=tasks,
            later=tasks,
            job=None,
        )


def use_problem_files(shop):
    assert cobotshop.__version__ and isinstance(cobotshop.example(), cobotshop.Shop)
    has(shop, "name start time_unit cobots cobot_factor workstations orders")
    for name in ("shop.json", "shop.xlsx"):
        cobotshop.write(shop, name)
        assert [order.id for order in cobotshop.read(name).orders] == ["A", "B", "C"]
    Path("routes.csv").write_text("Nr,task,workstation,duration\nÄ,Saw,Saw 1,5\n", encoding="cp1252")
    assert cobotshop.read("routes.csv", format=None, columns={"order": "Nr"}, encoding="cp1252").orders[0].id == "Ä"
    assert cobotshop.read(HERE / "line.json", stations=4).stations == 4
    try:
        cobotshop.read("missing.json")
    except cobotshop.InputError as error:
        has(error, "file place cause cure")
        assert isinstance(error, ValueError) and error.file == "missing.json"
    else:
        raise AssertionError("a missing file was read")
    assert issubclass(cobotshop.NoPlanError, RuntimeError)


def use_generators():
    shop = cobotshop.generate("uneven", seed=1, tasks=60, workstations=12, costs=True, cobots=2)
    assert (len(shop.workstations), shop.cobots) == (12, 2)
    assert cobotshop.generate("bom", depth=1, branching=2, quantity=4, per_parent=2, maintenance=1).orders
    assert len(cobotshop.generate("cell", jobs=3, robots=2, resolution=1).jobs) == 3
    assert isinstance(cobotshop.generate("line"), cobotshop.Line)


def use_solve(shop):
    result = cobotshop.solve(shop, cobots=1, guide="mined", algorithm="memetic", split=False, **BALANCED, **QUICK)
    plan = result.plan
    assert isinstance(result, cobotshop.Result) and isinstance(plan, cobotshop.Plan)
    assert result.shop == shop and result.elite[0] == plan and plan.objective.name == "balanced"
    has(plan, "cobots lots makespan makespan_bound cost tardiness objective value run")
    assert isinstance(plan.lots[0], cobotshop.Lot)
    has(plan.lots[0], "order task workstation slot pieces start end")
    assert {"plan.json", "report.html"} <= written(result.write("result", report=True, title="Brackets"))
    assert cobotshop.check(shop, cobotshop.read_plan("result/plan.json"), cobots=1, split=False) == []
    violation = cobotshop.check(shop, plan, cobots=0)[0]
    assert isinstance(violation, cobotshop.Violation) and violation.rule and violation.message
    assert cobotshop.solve(shop, **plan.run["options"]).plan.lots == plan.lots
    for options in (
        {"guide": BusiestFirst(), "start": plan, "cobots": "34%", "iterations": 30},
        {"algorithm": "ga-vns", "encoding": "integers", "changes": "intelligent", "seeding": "rules", "guide": "pdd"},
    ):
        assert cobotshop.check(shop, cobotshop.solve(shop, **QUICK | options).plan) == []
    return result


def use_rules():
    builder = cobotshop.ShopBuilder(start="2030-01-07T06:00:00", time_unit="min")
    shifts = [{"days": ["Mon", "Tue"], "from": "06:00", "to": "14:00"}]
    builder.add_workstation("Booth", downtime=[(30, 40)], shifts=shifts, changeovers={"Red": {"White": 45}})
    for family in ("Red", "White"):
        builder.add_order(family, release=5, due=100, weight=2)
        rules = {"split": True, "min_lot": 2, "pausable": True, "family": family}
        builder.add_task(family, "Coat", options={"Booth": 10}, amount=6, **rules)
    shop = builder.build()
    plan = cobotshop.solve(shop, objective="tardiness", **QUICK).plan
    assert plan.tardiness > 0 and cobotshop.check(shop, plan) == []


def use_replan(plan):
    shop = build_shop(("Rush", 2))
    options = {"cobots": 2, "guide": "none", "algorithm": "memetic", "split": False}
    result = cobotshop.replan(shop, plan, at=50, move_cobots=True, shift_weight=0.2, **options, **BALANCED, **QUICK)
    assert cobotshop.check(shop, result.plan) == []
    assert result.changes
    has(result.changes[0], "kind order shift")
    assert "plan.json" in written(result.write("replan", report=False, title=None))


def use_line():
    tasks = [
        {"id": "Base", "human": 40},
        {"id": "Glue", "human": 30, "robot": 45},
        {"id": "Lid", "human": 50, "together": 30, "after": ["Base", "Glue"]},
    ]
    line = cobotshop.Line(stations=2, cobots=1, tasks=tasks)
    result = cobotshop.solve(line, stations=3, **QUICK)
    assert isinstance(result.plan, cobotshop.LinePlan) and result.shop.stations == 3
    has(result.plan, "cobots tasks cycle_time cycle_time_bound objective value run")
    has(result.plan.tasks[0], "task station mode start end")
    assert cobotshop.check(line, result.plan) == []


def use_cell():
    gear = {"id": "Gear", "tasks": [{"workstation": "Lathe", "duration": 6}, {"workstation": "Mill", "duration": 9}]}
    cell = cobotshop.Cell(
        robots=[{"id": "R1", "reaches": ["Lathe"]}, {"id": "R2", "reaches": ["Mill"]}],
        jobs=[gear, {"id": "Pin", "tasks": [{"workstation": "Lathe", "duration": 4}]}],
    )
    rules = {"pickup": "no-wait", "minimum_stay": 1, "robot_speed": 2}
    plan = cobotshop.solve(cell, **rules, **QUICK).plan
    assert isinstance(plan, cobotshop.CellPlan) and cobotshop.check(cell, plan) == []
    has(plan, "moves makespan makespan_bound value objective_bound promises deviation gamma objective run")
    has(plan.moves[0], "job robot origin destination start end")
    exact = {"algorithm": "milp", "speedups": "1,3", "relaxed_bound": 5, "time": 60, "threads": 1}
    assert cobotshop.solve(cell, **rules, **exact).plan.makespan <= plan.makespan
    assert cobotshop.replan(cell, plan, at=3, gamma=0.5, **rules, **exact).plan.gamma == 0.5


def use_sweep_and_pareto(shop):
    sweep = cobotshop.sweep(
        shop, range(2), price=30, guide="none", algorithm="memetic", split=False, **BALANCED, **QUICK
    )
    assert isinstance(sweep, cobotshop.Sweep) and len(sweep.results) == len(sweep.table) == 2
    assert sweep.best in sweep.steps
    has(sweep.best, "cobots objective makespan cost placement gain net_gain file tardiness")
    assert "sweep.csv" in written(sweep.write("sweep", report=False, title=None))
    front = cobotshop.pareto(shop, cobots=1, points=3, guide="none", split=False, **QUICK)
    assert isinstance(front, cobotshop.Front) and front.method and len(front.table) == len(front.plans)
    written(front.write("front", report=False, title=None))
    return sweep, front


def use_logs(shop, result):
    knowledge = cobotshop.mine(result.log, activity="workstation", lpm_miner="ours", time=None)
    assert knowledge.bottlenecks == result.knowledge.bottlenecks
    has(knowledge.bottlenecks[0], "workstation utilisation waiting total_waiting active_period critical_share")
    has(knowledge.bottlenecks[0], "cost_share cobot cobot_share score")
    has(knowledge.local_process_models[0], "tree workstations score frequency support confidence")

    rows = ["Nr,task,workstation,start,end", "A,Mill,Oven,07.01.2030 06:00,07.01.2030 07:00"]
    Path("log.csv").write_text("\n".join([*rows, "A,Temper,Oven,07.01.2030 07:00,07.01.2030 09:00"]))
    log = cobotshop.read_log("log.csv", columns={"case": "Nr"}, date_order="dmy", timezone="UTC", encoding="utf-8")
    assert len(log) == 2 and log.attrs["notes"]
    switches = {"by_activity": True, "side_by_side": True, "estimate_times": False, "shifts": False}
    inferred = cobotshop.from_log(log, releases="zero", alternatives=False, **switches)
    assert inferred.assumptions and len(inferred.shop.orders[0].tasks) == 2

    comparison = cobotshop.compare(shop, result.plan, log, tolerance="20%")
    assert comparison.verdict and len(comparison.table) >= len(comparison.deviations)
    has(comparison.deviations[0], "order task aspect kind detail")
    written(comparison.write("deviations", report=True))


def use_figures(shop, result, sweep, front):
    plan = result.plan
    guided = cobotshop.solve(cobotshop.example(), cobots=1, guide=BusiestFirst(), **QUICK)
    charts = [
        figures.gantt(shop, plan, order="A"),
        figures.loads(shop, plan),
        figures.bottlenecks(shop, plan, before=sweep.results[0].plan),
        figures.convergence(plan, time_unit="min"),
        figures.weights(guided),
        figures.sweep(sweep),
        figures.pareto(front),
    ]
    assert all(chart.axes and chart.texts[0].get_text() for chart in charts)
    for picture in (figures.process(shop, plan), figures.waiting(shop, plan), figures.patterns(result)):
        assert picture.title and picture.caption and picture.dot and "<svg" in picture.svg
    picture.save("patterns.png")
    assert picture.png.startswith(b"\x89PNG") and Path("patterns.png").read_bytes().startswith(b"\x89PNG")


def use_study():
    Path("spec.toml").write_text('iterations = 2\nguides = "none"\n[[problems]]\nfiles = "shop.json"\n')
    lines = []
    study = cobotshop.study("spec.toml", out="study", data=".", scheduler=None, workers=1, progress=lines.append)
    assert (len(study.records), study.failed, study.remaining, study.folder) == (1, 0, 0, Path("study"))
    assert lines and study.summary and "runs.csv" in written(study.files)


def main():
    shop = build_shop()
    use_problem_files(shop)
    use_generators()
    result = use_solve(shop)
    use_rules()
    use_replan(result.plan)
    use_line()
    use_cell()
    use_logs(shop, result)
    use_figures(shop, result, *use_sweep_and_pareto(shop))
    use_study()


if __name__ == "__main__":
    main()
