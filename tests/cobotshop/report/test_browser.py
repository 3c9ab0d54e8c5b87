"""The report as a reader uses it, in headless Chromium."""

import pytest

from cobotshop.output.report.page import Page, Section
from cobotshop.output.report.timeline import Bar, Lane, Style, Timeline

expect = pytest.importorskip("playwright.sync_api", reason="needs the playwright package").expect

WHOLE_PLAN = "Showing Mon 1 Mar 2027, 06:00 to Mon 1 Mar 2027, 08:30."


def point_at(page, across, down):
    """`across` is a share of the chart's width, and `down` is pixels below its top."""
    page.locator(".lanes").scroll_into_view_if_needed()
    page.evaluate("new Promise(requestAnimationFrame)")
    box = page.locator("canvas").bounding_box()
    place = box["x"] + across * box["width"], box["y"] + down
    page.mouse.move(*place)
    return place


def test_the_chart_zooms_and_pans(visit, report_files):
    page = visit(report_files[0])
    span = page.locator(".span")
    expect(span).to_have_text(WHOLE_PLAN)
    page.get_by_role("button", name="Zoom in").click()
    expect(span).to_have_text("Showing Mon 1 Mar 2027, 06:38 to Mon 1 Mar 2027, 07:53.")

    x, y = point_at(page, 0.95, 50)
    page.mouse.down()
    page.mouse.move(x - 900, y)
    page.mouse.up()
    expect(span).to_have_text("Showing Mon 1 Mar 2027, 07:15 to Mon 1 Mar 2027, 08:30.")
    page.keyboard.press("0")
    expect(span).to_have_text(WHOLE_PLAN)

    point_at(page, 0.6, 50)
    page.mouse.wheel(0, -300)
    expect(span).not_to_have_text(WHOLE_PLAN)


def test_hovering_and_following_show_names_as_typed(visit, report_files, two_orders, awkward_names):
    page = visit(report_files[0])
    mill, milling, drill = awkward_names
    early, late = (lot.order for lot in sorted(two_orders.plan.lots, key=lambda lot: lot.start) if lot.task == milling)
    assert page.title() == page.locator("h1").text_content() == page.locator(".cards h3").text_content() == mill

    place = point_at(page, 0.4, 50)
    tip = page.locator(".tip")
    expect(tip).to_be_visible()
    lines = tip.text_content().split("\n")
    assert lines[:3] == [f"{early} · {milling}", f"{mill} (cobot)", "From Mon 1 Mar 2027, 06:00"]
    assert {"Setup: 14 min", "Work with a cobot: 49 min", "Teardown: 7 min", "Critical path"} <= set(lines)

    page.mouse.click(*place)
    assert page.locator(".followed h3").text_content() == f"Following {early}"
    page.get_by_label("Follow one order").fill(late)
    assert page.locator(".followed h3").text_content() == f"Following {late}"
    assert page.locator(".followed td:nth-child(2)").all_text_contents() == [mill, drill]
    page.locator(".lanes").press("Escape")
    expect(page.locator(".followed")).to_be_hidden()

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_crowded_lane_stays_low_and_every_lane_can_be_reached(visit, tmp_path):
    crowd = [Bar(0, None, 0, "bake", 0, 100, [(0, 100)])] * 2000
    rest = [Bar(lane, 0, lane, "cut", 0, 100, [(0, 100)], flags=[0] * (lane % 2)) for lane in range(1, 300)]
    timeline = Timeline(
        lanes=[Lane(f"W{number}", shaded=[(10, 20)]) for number in range(300)],
        orders=[f"O{number}" for number in range(300)],
        bars=crowd + rest,
        styles=[Style("Work", "#9ccdee")],
        flags=[Style("Late", "#d55e00")],
        unit="s",
        seconds_per_unit=1,
    )
    page = visit(Page(title="Big", subtitle="", sections=[Section("chart", "Chart", [timeline])]).write(tmp_path))
    point_at(page, 0.5, 125)
    expect(page.locator(".tip")).to_contain_text("O1 · cut")

    drawn = "document.querySelector('canvas').toDataURL()"
    page.mouse.move(0, 0)
    before = page.evaluate(f"new Promise(requestAnimationFrame).then(() => {drawn})")
    page.get_by_label("Late only").check()
    assert page.evaluate(f"new Promise(requestAnimationFrame).then(() => {drawn})") != before

    page.get_by_label("Follow one order").fill("o299")
    point_at(page, 0.5, page.locator("canvas").bounding_box()["height"] - 10)
    expect(page.locator(".tip")).to_contain_text("O299 · cut")
