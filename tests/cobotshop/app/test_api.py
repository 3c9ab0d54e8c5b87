import json
from pathlib import Path

import pytest

import cobotshop
from tests.support.server import ROUTING

RELEASED = Path(__file__).parents[2] / "released" / "0.2"
LOG = "order,activity,machine,start,end\n" + "".join(
    f"{order},{task},{task}-1,2030-01-07 {hour + step:02}:00,2030-01-07 {hour + step:02}:45\n"
    for order, hour in (("A", 8), ("B", 9), ("C", 10))
    for step, task in enumerate(("Saw", "Mill"))
)


@pytest.fixture(scope="module")
def planned(server, week):
    return server.done(week, {"iterations": 2})


def roles(answer):
    return {column["header"]: column["role"] for column in answer["tables"][0]["columns"]}


def stored(server, problem, run, folder):
    (folder / "shop.json").write_bytes(server.http.get(f"/api/problems/{problem}/problem.json").content)
    (folder / "plan.json").write_bytes(server.file(run, "plan.json").content)
    return cobotshop.read(folder / "shop.json"), cobotshop.read_plan(folder / "plan.json")


def test_an_erp_uploads_plans_and_downloads(server, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    problem = server.upload(ROUTING.replace("A,", f"{name},")).json()
    assert isinstance(problem["notes"], list) and problem["orders"][0]["id"] == name
    run = server.ended(server.post("runs", problem=problem["id"], options={"iterations": 2})["id"])
    assert (run["status"], run["best_value"]) == ("done", 70)
    assert cobotshop.check(*stored(server, problem["id"], run["id"], tmp_path)) == []
    assert server.file(run["id"], "plan.xlsx").content.startswith(b"PK")
    report = server.file(run["id"], "report.html")
    policy = report.headers["content-security-policy"]
    assert policy.startswith("sandbox ") and "allow-same-origin" not in policy and "default-src 'none'" in policy
    assert name not in report.text and str(server.data) not in report.text
    chart = report.text.partition('<script type="application/json">')[2].partition("</script>")[0]
    assert server.get(f"runs/{run['id']}/gantt") == json.loads(chart)
    assert server.http.get("/report/gantt-view.js").text in report.text
    assert all(server.file(run["id"], each).content for each in run["files"])


def test_a_refused_table_is_shown_and_read_again_with_corrections(server):
    answer = server.upload(ROUTING.replace("duration (min)", "Zorp"), "my routing.csv")
    refusal = answer.json()
    assert (answer.status_code, refusal["file"], refusal["place"]) == (422, "my routing.csv", "line 1")
    assert "duration" in refusal["cause"] and refusal["cure"] and roles(refusal)["Zorp"] is None
    problem = server.post(f"uploads/{refusal['upload']}/read", columns={"duration": "Zorp"}, time_unit="h")
    assert (roles(problem)["Zorp"], problem["time_unit"]) == ("duration", "h")
    assert [task["duration"] for task in problem["orders"][0]["tasks"]] == [30, 20]


def test_several_tables_make_one_shop(server):
    tables = {"routing.csv": ROUTING, "orders.csv": "order,quantity,colour\nA,3,red\nB,5,blue\n"}
    problem = server.http.post("/api/problems", files=[("file", pair) for pair in tables.items()]).json()
    assert [order["quantity"] for order in problem["orders"]] == [3, 5]
    assert [table["table"] for table in problem["tables"]] == ["Routing", "Orders"]
    assert any("colour" in note for note in problem["notes"]) and str(server.data) not in json.dumps(problem)


def test_a_log_is_known_by_its_content(server):
    problem = server.upload(LOG, "export.csv").json()
    assert (problem["read_as"], problem["counts"]["task"], roles(problem)["order"]) == ("log", 6, "case")
    instants = server.upload("".join(row.rpartition(",")[0] + "\n" for row in LOG.splitlines())).json()
    assert "production log" in instants["cure"]
    assert server.post(f"uploads/{instants['upload']}/read", read_as="log", estimate_times=True)["counts"]["order"] == 3


@pytest.mark.parametrize(
    "wrong",
    [
        {"save_to": "plan.json"},
        {"scheduler": "anywhere"},
        {"start": "plan.json"},
        {"time": 3601},
        {"time": "long"},
        {"threads": 10_000},
        {"objective": ["cost"]},
        {"algorithm": "magic"},
        {"cobots": 99},
        {"seed": -1},
    ],
    ids=str,
)
def test_wrong_options_are_refused_before_the_run_is_queued(server, small, wrong):
    before = server.get(f"runs?problem={small}")
    answer = server.http.post("/api/runs", json={"problem": small, "options": wrong})
    assert answer.status_code == 422 and all(answer.json()[field] for field in ("place", "cause", "cure"))
    assert len(server.get(f"runs?problem={small}")) == len(before)


@pytest.mark.parametrize("body", ["{", "[]", "{}", '{"problem": "\\ud800"}', '{"problem": "x", "\\ud800": NaN}'])
def test_a_malformed_request_gets_the_same_kind_of_error(server, body):
    answer = server.http.post("/api/runs", content=body, headers={"Content-Type": "application/json"})
    assert answer.status_code == 422 and answer.json().keys() >= {"place", "cause", "cure"}


def test_a_breakdown_and_a_rush_order_are_replanned(server, week, planned, tmp_path):
    shop = server.get(f"problems/{week}")
    station, model = shop["workstations"][0]["id"], shop["orders"][0]
    changes = [
        {"kind": "breakdown", "workstation": station, "start": 600, "hours": 4},
        {"kind": "order", "like": model["id"], "quantity": 2, "due": 5000},
    ]
    derived = server.post(f"problems/{week}/derive", changes=changes)
    assert (derived["parent"], len(derived["changes"]), derived["orders"][-1]["quantity"]) == (week, 2, 2)
    assert server.get(f"problems/{week}") == shop
    run = server.done(derived["id"], {"at": 600, "iterations": 1}, kind="replan", plan=planned)
    new_shop, plan = stored(server, derived["id"], run, tmp_path)
    assert cobotshop.check(new_shop, plan) == []
    assert (600, 600 + 4 * 3600 / shop["seconds_per_unit"]) in new_shop.workstations[0].downtime
    result = server.get(f"runs/{run}/result")
    assert ("order added", "Rush-1") in [(change["kind"], change["order"]) for change in result["changes"]]
    assert result["figures"][0]["value"] == len(result["late_orders"])
    wrong = {"problem": week, "kind": "replan", "plan": planned, "options": {"at": "soon"}}
    assert server.http.post("/api/runs", json=wrong).json()["place"] == "at"


def test_a_task_is_pinned_and_freed(server, small):
    task = {"order": "A", "task": "Mill"}
    pinned = server.post(f"problems/{small}/derive", changes=[{"kind": "pin", **task, "start": 100}])
    assert [(pin["task"], pin["start"]) for pin in pinned["pins"]] == [("Mill", 100)]
    lots = server.file(server.done(pinned["id"], {"iterations": 1}), "plan.json").json()["lots"]
    assert [lot["start"] for lot in lots if lot.items() >= task.items()] == [100]
    freed = server.post(
        f"problems/{pinned['id']}/derive", changes=[{"kind": "unpin", **task}, {"kind": "cobots", "count": 1}]
    )
    assert (freed["pins"], freed["cobots"], freed["root"]) == ([], 1, small)
    wrong = server.http.post(
        f"/api/problems/{small}/derive", json={"changes": [{"kind": "pin", **task, "workstation": "S"}]}
    )
    assert wrong.status_code == 422 and "cannot do it" in wrong.json()["cause"]


def test_a_rush_order_scales_its_pieces_but_not_a_lead_time(server, tmp_path):
    table = "order,product,qty,task,machine,run (min/pc),lead time (days)\nA,Pin,10,Turn,L,2,\nA,Pin,10,Coat,Firm,,3\n"
    upload = server.upload(table).json()["upload"]
    problem = server.post(f"uploads/{upload}/read", start_date="2030-01-07T00:00")["id"]
    rush = {"kind": "order", "product": "Pin", "quantity": 25, "release": "2030-01-08T00:00", "due": "2030-01-11"}
    derived = server.post(f"problems/{problem}/derive", changes=[rush])
    assert (derived["orders"][1]["release"], derived["orders"][1]["due"]) == (1440, 5 * 1440)
    _, plan = stored(server, derived["id"], server.done(derived["id"], {"iterations": 1}), tmp_path)
    assert {lot.task: lot.end - lot.start for lot in plan.lots if lot.order == "Rush-1"} == {"Turn": 50, "Coat": 4320}


def test_advice_is_given(server, week):
    options = {"price": 35000, "late_day": 200, "books": 2, "iterations": 1, "cobots": 1}
    run = server.done(week, options, kind="advise")
    assert server.get(f"runs/{run}/result")["headline"] and server.file(run, "advice.json").json()["books"] == 2


def test_scenarios_are_named_listed_and_deleted(server):
    problem = server.upload().json()
    run = server.done(problem["id"], {"iterations": 1})
    for table, id in (("problems", problem["id"]), ("runs", run)):
        server.http.patch(f"/api/{table}/{id}", json={"name": "'); --<b>"})
        assert server.get(table)[0]["name"] == "'); --<b>"
    assert server.http.delete(f"/api/problems/{problem['id']}").status_code == 204
    assert server.http.get(f"/api/runs/{run}").status_code == 404
    assert not [path for path in server.data.glob("*/*") if path.name in (problem["id"], problem["upload"], run)]


def test_the_description_has_the_routes_and_no_page_of_its_own(server):
    described = server.http.get("/openapi.json").json()
    assert described["paths"].keys() >= {"/api/problems", "/api/runs", "/api/runs/{id}", "/api/runs/{id}/files/{name}"}
    assert "best_value" in described["components"]["schemas"]["Run"]["properties"]
    assert server.http.get("/docs").status_code == server.http.get("/redoc").status_code == 404


@pytest.mark.parametrize("kind", ["line", "cell"])
def test_the_other_kinds_of_problem_are_solved_too(server, kind, tmp_path):
    problem = server.upload((RELEASED / f"{kind}.json").read_bytes(), f"{kind}.json").json()
    run = server.done(problem["id"], {"iterations": 1})
    assert problem["kind"] == kind and server.get(f"runs/{run}/result")["summary"]
    assert cobotshop.check(*stored(server, problem["id"], run, tmp_path)) == []


def test_a_replan_starts_from_uploaded_progress_and_a_new_order_is_promised(server, tmp_path):
    problem = server.post(f"uploads/{server.upload().json()['upload']}/read", start_date="2030-01-07T06:00")["id"]
    log = "order,activity,machine,start,end\nB,Saw,S,2030-01-07 06:00,2030-01-07 06:50\n"
    progress, first = server.upload(log, "log.csv", "uploads").json()["id"], server.done(problem, {"iterations": 1})
    run = server.done(problem, {"iterations": 1, "frozen": "1h"}, kind="replan", plan=first, progress=progress)
    lots = stored(server, problem, run, tmp_path)[1].lots
    assert [(lot.start, lot.end) for lot in lots if lot[:2] == ("B", "Saw")] == [(0, 50)]
    rush = server.post(f"problems/{problem}/derive", changes=[{"kind": "order", "like": "A"}])["id"]
    promised = server.done(rush, {"at": 60, "iterations": 1}, kind="promise", plan=run)
    result, lots = server.get(f"runs/{promised}/result"), stored(server, rush, promised, tmp_path)[1].lots
    assert result["promised"] == max(lot.end for lot in lots if lot.order == result["order"] == "Rush-1")
    assert result["promised_date"].startswith("2030-01-07T")
