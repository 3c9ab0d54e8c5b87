import pytest

import cobotshop
from cobotshop.output.report import write_plan_report
from cobotshop.planning.gain import measure_gain


@pytest.fixture(scope="session")
def awkward_names():
    return ['</script><script>alert("x")</script>', "<!-- it's  \\n {{ 7*7 }} &amp;", "旋盤 =1+1"]


@pytest.fixture(scope="session")
def two_orders(awkward_names):
    """Each order is milled, then drilled. The best makespan is 210 without a cobot, and 150 with one on the mill."""
    first, second, third = awkward_names
    shop = cobotshop.ShopBuilder(start="2027-03-01T06:00:00", time_unit="min", cobots=1)
    shop.add_workstation(first).add_workstation(third)
    for order in (first, second):
        shop.add_order(order)
        shop.add_task(order, second, options={first: 70}, setup=20, teardown=10)
        shop.add_task(order, third, options={third: 10})
    return cobotshop.solve(shop.build(), iterations=5, threads=1)


@pytest.fixture(scope="session")
def gain(two_orders):
    return measure_gain(two_orders)


@pytest.fixture(scope="session")
def report_files(two_orders, gain, awkward_names, tmp_path_factory):
    return write_plan_report(two_orders, tmp_path_factory.mktemp("report"), title=awkward_names[0], gain=gain)


@pytest.fixture
def visit(browser):
    """Opens a file, far from the shop's time zone. Any error, dialog or other request fails the test."""
    page = browser.new_page(viewport={"width": 1200, "height": 900}, timezone_id="Asia/Tokyo")
    opened, requests, faults = [], [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))

    def open_file(path):
        opened.append(path.as_uri())
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert faults == []
    assert requests == opened
