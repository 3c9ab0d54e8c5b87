"""Hypothesis strategies that add calendars, families, split lots and due dates to plain shops. Each has a plan."""

from itertools import accumulate

from hypothesis import strategies as st

from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from tests.support.strategies import shops, tiny_shops

FAMILIES = ("Red", "White", "Blue")
SHIFTS = (
    [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
    [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}, {"days": "Mon-Sat", "from": "13:00", "to": "22:00"}],
    [{"days": "Sun-Thu", "from": "22:00", "to": "06:00"}],
    [{"days": "Mon-Fri", "from": "00:00", "to": "24:00"}],
    [{"days": ["Tue", "Sun"], "from": "08:00", "to": "08:00"}, {"days": "Thu", "from": "09:00", "to": "12:00"}],
)
STARTS = ("2030-01-07T06:00", "2030-01-11T13:00+01:00", "2030-01-13T23:00")


def general_shops():
    """Shops of up to 6 workstations and 20 tasks."""
    return _enriched(shops(), time=120)


def tiny_general_shops():
    """Shops of up to 3 workstations and 5 tasks, small enough to prove the optimum."""
    return _enriched(tiny_shops(), time=20)


@st.composite
def decimal_shops(draw, tiny=False):
    """General shops in format 2, with decimal times, batches, holidays and clock changes."""
    fields = draw(tiny_general_shops() if tiny else general_shops()).model_dump(exclude_unset=True)
    fields |= {"format": 2, "start": draw(st.sampled_from(["2030-03-28T06:00", "2030-10-25T13:20:07+02:00"]))}
    fields |= draw(
        _sometimes(
            resolution=st.sampled_from([0.25, 1, 0.01]),
            timezone=st.just("Europe/Vienna"),
            holidays=st.just(["2030-03-29", "2030-04-01", "2030-10-28"]),
        )
    )
    share = st.sampled_from([1, 0.5, 0.37, 1 / 3, 0.001])
    for station in fields["workstations"]:
        station["downtime"] = [(begin - 0.3, end - 0.123) for begin, end in station.get("downtime", ())]
    for order in fields["orders"]:
        for part in (order, *order["tasks"], *(each for task in order["tasks"] for each in task.get("options") or ())):
            part |= {
                name: part[name] * draw(share) for name in ("release", "due", "duration", "setup") if part.get(name)
            }
            if part is not order:
                part |= draw(_sometimes(batch=st.integers(1, 4)))
    _let_every_task_fit(fields)
    return Shop(**fields)


@st.composite
def staffed_shops(draw, tiny=False):
    """Shops that mix every rule: decimal ones with workers, tools, waits, capacity in steps and cobots that tend."""
    fields, time = draw(decimal_shops(tiny)).model_dump(exclude_unset=True), 20 if tiny else 120
    steps = st.lists(st.tuples(st.integers(1, time), st.integers(0, 3)), min_size=1, max_size=3).map(_steps)
    some_steps = draw(st.booleans())
    capacity = st.one_of(st.integers(1, 2), steps) if some_steps else st.integers(1, 2)
    # Anybody is there whenever a workstation is, so that each need can be met.
    fields["resources"] = [
        {"id": "Anybody", "groups": ["A", "B"], "capacity": 2, "cost_factor": draw(st.integers(0, 3))}
    ]
    for name in ("Ann", "Ben", "Jig")[: draw(st.integers(0, 3))]:
        extras = draw(_station_rules(time)) | draw(_sometimes(capacity=capacity, cost_factor=st.just(0.5)))
        extras.pop("changeovers", None)
        fields["resources"].append({"id": name, "groups": draw(st.sampled_from([["A"], ["B"], ["A", "B"]])), **extras})
    fields["resources"][0]["capacity"] = draw(st.sampled_from([2, 2, [[0, 1], [time, 2]]] if some_steps else [2]))
    whom = st.sampled_from([{"group": "A"}, {"group": "B"}, {"resource": "Anybody"}])
    needs = st.builds(lambda who, when: [who | {"during": when}], whom, st.sampled_from(["work", "setup"]))
    nights = st.just([{"days": "Mon-Sun", "from": "12:00", "to": "04:00"}])
    for station in fields["workstations"]:
        station |= draw(_sometimes(needs=needs, cobot_factor=st.just(0.9), cobot_setup_factor=st.just(1)))
        station |= draw(_sometimes(capacity=steps)) if some_steps else {}
        if draw(st.booleans()):
            station |= {"cobot_tends": True} | draw(_sometimes(cobot_shifts=nights))
    for task in (task for order in fields["orders"] for task in order["tasks"]):
        task |= draw(_sometimes(needs=needs, wait=st.sampled_from([0.5, 3, time])))
        if task.get("options") and draw(st.booleans()):
            task["options"] = [*task["options"], task["options"][0] | {"duration": 2.5, "needs": draw(needs)}]
    _let_every_task_fit(fields)
    return Shop(**fields)


def _steps(pairs):
    """Each pair is a step's length and its units. The last step has a unit."""
    starts = accumulate((length for length, _ in pairs), initial=0)
    return list(zip(starts, [*(units for _, units in pairs), max(1, 3 - pairs[-1][1])], strict=True))


@st.composite
def _enriched(draw, plain, time):
    fields = draw(plain).model_dump(exclude_unset=True)
    fields |= {"start": draw(st.sampled_from(STARTS)), "time_unit": "h"}
    for station in fields["workstations"]:
        station |= draw(_station_rules(time))
    for order in fields["orders"]:
        order |= draw(_sometimes(due=st.integers(0, 4 * time), weight=st.sampled_from([2, 0.5, 0])))
        for task in order["tasks"]:
            task |= draw(_task_rules())
    _let_every_task_fit(fields)
    return Shop(**fields)


@st.composite
def _sometimes(draw, **fields):
    return {name: draw(values) for name, values in fields.items() if draw(st.booleans())}


def _station_rules(time):
    span = st.tuples(st.integers(1, 4 * time), st.integers(1, time)).map(lambda pair: (pair[0], sum(pair)))
    pairs = [(previous, following) for previous in FAMILIES for following in FAMILIES if previous != following]
    changeovers = st.dictionaries(st.sampled_from(pairs), st.integers(0, time), min_size=1)
    return _sometimes(
        downtime=st.lists(span, min_size=1, max_size=3),
        shifts=st.sampled_from([*SHIFTS, [], []]),
        changeovers=changeovers.map(lambda setups: [(*pair, setup) for pair, setup in setups.items()]),
    )


def _task_rules():
    families = st.sampled_from([*FAMILIES[:2], *FAMILIES, None])
    flags = _sometimes(split=st.just(True), min_lot=st.integers(1, 4), pausable=st.just(True))
    return st.builds(lambda family, rest: {"family": family, **rest}, families, flags)


def _let_every_task_fit(fields):
    """Make a task pausable unless one lot of it fits a weekly window of some option, whatever its setup and cobot."""
    tasks = [task for order in fields["orders"] for task in order["tasks"]]
    used = {task["family"] for task in tasks}
    for station in fields["workstations"]:
        if "changeovers" in station:
            station["changeovers"] = [entry for entry in station["changeovers"] if used.issuperset(entry[:2])]
    table = tabulate(Shop(**fields))
    longest = table.one_lot_times().max(axis=1) + table.changeover_times.max(initial=0)
    room = [table.calendars[station].longest_lasting_window for station in table.option_workstation]
    for task, fits in zip(tasks, table.most_by_task(longest <= room), strict=True):
        if not fits:
            task["pausable"] = True
