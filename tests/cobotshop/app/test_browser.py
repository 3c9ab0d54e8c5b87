"""The app as a planner uses it, in headless Chromium against a real server."""

import re
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

expect = pytest.importorskip("playwright.sync_api", reason="needs the playwright package").expect

WORKBOOK = Path(__file__).parents[2] / "shopfloor" / "cases" / "planner-operators.xlsx"
LAPTOP, TABLET = {"width": 1366, "height": 768}, {"width": 768, "height": 1024}
PATIENCE = 400_000
"""So many milliseconds leave room for compiling."""
MARKUP = "<img src=x>"
TUESDAY = datetime(2027, 3, 9, 10)

UNLABELLED = """() => [...document.querySelectorAll("input, select")]
    .filter((each) => !each.labels.length && !each.ariaLabel).map((each) => each.outerHTML)"""
PLACE_OF_LOT = """([order, task, lane]) => {
    const { view, canvas } = document.querySelector("gantt-chart").gantt;
    const bar = view.orderBars[view.data.orders.indexOf(order)].find((each) => each.label === task);
    const [box, frame] = [view.box(bar), canvas.getBoundingClientRect()];
    const { top, height } = view.lanes.find((each) => each.name === lane);
    return [frame.x + box.x + box.width / 2, frame.y + box.y + box.height / 2, frame.y + top + height / 2, view.scale];
}"""


@pytest.fixture
def page(browser, server):
    """A script's error, a dialog, an outside request, or a console message beyond `page.refusals` fails the test."""
    page = browser.new_page(viewport=LAPTOP, timezone_id="Asia/Tokyo")
    requests, faults, page.refusals = [], [], 0
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: dialog.accept() if dialog.type == "confirm" else faults.append(dialog.dismiss()))
    page.goto(f"{server.url}/?token={server.token}")
    expect.set_options(timeout=30_000)
    yield page
    expect.set_options(timeout=None)
    page.close()
    # Chromium itself logs each answer that refuses a request.
    assert ["status of 422" in str(fault) or fault for fault in faults] == [True] * page.refusals
    assert [url for url in requests if not url.startswith((f"{server.url}/", "data:"))] == []


def arrive(page, heading):
    """Wait for a screen or for an error. The screen must fit a tablet and a laptop, and have a label for each field."""
    wanted = page.get_by_role("heading", name=heading)
    expect(wanted.or_(page.get_by_role("alert")).first).to_be_visible(timeout=PATIENCE)
    assert wanted.count(), page.get_by_role("alert").all_inner_texts()
    for size in (TABLET, LAPTOP):
        page.set_viewport_size(size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
    assert page.evaluate(UNLABELLED) == []


def send(page, name, values):
    """Fill in the form of that name, and send it with the keyboard."""
    form = page.get_by_role("form", name=name, exact=True)
    for label, value in values.items():
        control = form.get_by_label(label)
        (control.select_option if control.evaluate("node => node.tagName") == "SELECT" else control.fill)(value)
    form.get_by_role("button").press("Enter")


def shown_run(page):
    return re.search(r"\brun=(\w+)", page.url)[1]


def lots_of(server, run):
    return {(lot["order"], lot["task"]): lot for lot in server.file(run, "plan.json").json()["lots"]}


def log_until(now, start, lots):
    rows = ["order,task,workstation,start,end"]
    for lot in lots.values():
        since, to = (start + timedelta(minutes=lot[name]) for name in ("start", "end"))
        if since < now:
            rows.append(f"{lot['order']},{lot['task']},{lot['workstation']},{since},{to if to <= now else ''}")
    return {"name": "tuesday.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}


def drag(page, lot, lane, minutes):
    page.locator(".lanes").scroll_into_view_if_needed()
    x, y, lane_y, scale = page.evaluate(PLACE_OF_LOT, [lot["order"], lot["task"], lane])
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + minutes * scale, lane_y, steps=3)
    expect(page.locator(".ghost")).to_have_attribute("data-place", re.compile(f"^{lane}, "))
    page.mouse.up()


def test_a_planners_week(page, server):
    arrive(page, "Plan your shop")
    page.get_by_label("Drop your workbook").set_input_files(WORKBOOK)
    arrive(page, "was read")
    expect(page.get_by_label("Meaning of Run (min/pc)")).to_have_value("duration")
    page.get_by_role("link", name="Go on to plan").press("Enter")
    arrive(page, "Plan planner")

    # A search goes on through a reload, and stopping it keeps its best plan.
    send(page, "Plan", {"Cobots": "1", "Search for": "600", "Scenario name": "Monday"})
    arrive(page, "Planning")
    page.reload()
    expect(page.get_by_text("The best score so far")).to_be_visible(timeout=PATIENCE)
    expect(page.get_by_role("status")).to_have_text(re.compile(r"Searching, \d+% done"))
    expect(page.get_by_role("button", name="Stop")).to_be_focused()
    page.keyboard.press("Enter")
    arrive(page, ": Monday")
    assert {"Late orders", "All done", "Cost", "Cobots"} <= set(page.locator(".key-figures dt").all_inner_texts())
    monday = lots_of(server, shown_run(page))
    page.get_by_role("button", name="By worker").click()
    expect(page.get_by_role("img", name="Gantt chart by worker")).to_be_visible()
    page.get_by_role("button", name="By workstation").click()

    # The last lot on one lathe is dragged to the other, two days later. A second pin is set by form, and removed.
    lot = max((lot for lot in monday.values() if lot["workstation"] == "LATHE-1"), key=lambda lot: lot["start"])
    drag(page, lot, "LATHE-2", 2 * 1440)
    pins = page.get_by_role("region", name="Pins").locator("tbody tr")
    expect(pins).to_contain_text([f"{lot['order']} {lot['task']}LATHE-2"])
    send(page, "Pin", {"Order": "WO-24101", "Task": "10 Saw", "On workstation": "SAW-1", "Starting at": ""})
    expect(pins).to_have_count(2)
    page.get_by_role("button", name="Remove the pin of WO-24101 10 Saw").press("Enter")
    expect(pins).to_have_count(1)
    problem = server.get("problems/" + re.search(r"problem=(\w+)", page.url)[1])
    [pin] = problem["pins"]
    assert pin["start"] >= lot["start"] + 2 * 1440 - 60

    send(page, "Add the breakdown", {"Broken": "VMC-1", "Down from": f"{TUESDAY:%Y-%m-%dT%H:%M}"})
    expect(page.locator(".notice.title")).to_contain_text("VMC-1 down from Tue 9 Mar 2027, 10:00")
    log = log_until(TUESDAY, datetime.fromisoformat(problem["start"]), monday)
    page.get_by_label("Drop the filled-in").set_input_files(log)
    expect(page.locator(".notice.title")).to_contain_text("tuesday.csv")
    page.reload()
    arrive(page, ": Monday")
    expect(page.locator(".notice.title li")).to_have_count(5)
    expect(page.get_by_label("Replan from")).to_have_value("2027-03-09T10:00")
    send(page, "Replan", {"Search for": "0.5", "Scenario name": "Tuesday"})
    arrive(page, ": Tuesday")
    expect(page.get_by_text(re.compile(r"\w{3} \d+ Mar 2027: \d+ change")).first).to_be_visible()
    assert server.get(f"runs/{shown_run(page)}")["upload"]
    pinned = lots_of(server, shown_run(page))[lot["order"], lot["task"]]
    assert (pinned["workstation"], pinned["start"]) == ("LATHE-2", pin["start"])

    send(page, "Add the order", {"Order name": MARKUP, "Product": "100-2041", "Pieces": "10"})
    page.get_by_role("button", name=f"When can {MARKUP} be promised?").press("Enter")
    arrive(page, ": Promise 3")
    promised = server.get(f"runs/{shown_run(page)}/result")["promised_text"]
    expect(page.locator(".lead")).to_have_text(f"{MARKUP} can be promised for {promised}.")

    with page.expect_download() as workbook:
        page.get_by_role("link", name="Download the dispatch list").click()
    with workbook.value.path().open("rb") as file:
        assert "LATHE-2" in openpyxl.load_workbook(file).sheetnames
    with page.expect_download() as report:
        page.get_by_role("link", name="Download the report").click()
    assert "What changed" in report.value.path().read_text(encoding="utf-8")

    page.get_by_role("link", name="Scenarios").click()
    page.get_by_label("Name of Promise 3").fill(MARKUP)
    page.keyboard.press("Enter")
    page.get_by_label("On the left").select_option(label="Monday")
    expect(page.get_by_role("region", name="Comparison").locator("th")).to_have_text(["Figure", "Monday", MARKUP])
    expect(page.locator("canvas")).to_have_count(2)
    arrive(page, "Compare two")

    page.get_by_role("link", name="Cobot advice").click()
    send(page, "Advise", {"Price": "35000", "late day": "200", "Most cobots": "1", "Search for": "0.5"})
    arrive(page, "The answer")
    expect(page.get_by_role("region", name="The choices")).to_contain_text("35,000")

    page.get_by_role("link", name="Shops").click()
    arrive(page, "Your shops")
    page.get_by_role("link", name="planner-operators").click()
    arrive(page, f": {MARKUP}")


def test_a_refused_table_is_corrected_where_it_was_read(page, server):
    table = f"order,task,workstation,{MARKUP}\nA,Saw,S,2\nA,Mill,M,3\n".encode()
    page.get_by_label("Drop your workbook").set_input_files(
        {"name": "odd.csv", "mimeType": "text/csv", "buffer": table}
    )
    page.refusals += 1
    arrive(page, "could not be read")
    page.reload()
    expect(page.get_by_role("alert").locator("dt")).to_have_text(["Where", "What", "To do"])
    page.get_by_label(f"Meaning of {MARKUP}").select_option("duration")
    send(page, "Read again", {"Unit of bare": "h"})
    expect(page.get_by_role("heading", name="How odd was read")).to_be_visible(timeout=PATIENCE)
    page.get_by_role("link", name="Go on to plan").click()
    send(page, "Plan", {"Cobots": "0", "Search for": "0.5"})
    arrive(page, "odd: Plan 1")
    expect(page.locator(".key-figures")).to_contain_text("5 h")

    send(page, "Add the order", {"Order name": "A", "Pieces": "1"})
    page.refusals += 1
    expect(page.get_by_role("form", name="Add the order").get_by_role("alert")).to_contain_text('"A"')

    page.get_by_role("link", name="Shops").click()
    page.get_by_role("button", name="Delete odd").click()
    expect(page.get_by_role("link", name="odd")).to_have_count(0)
    assert "odd" not in [problem["name"] for problem in server.get("problems")]


def test_the_example_is_reached_by_keyboard_alone(page):
    expect(page.get_by_role("heading", name="Plan your shop")).to_be_focused()
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("heading", name="was read")).to_be_focused(timeout=PATIENCE)
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Go on to plan")).to_have_css("outline-style", "solid")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1, name=re.compile("^Plan "))).to_be_focused()
    page.keyboard.press("Tab")
    expect(page.get_by_label("Cobots to place")).to_be_focused()
