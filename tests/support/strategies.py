"""Hypothesis strategies for shops that mix every feature."""

from typing import NamedTuple

from hypothesis import strategies as st

from shopfloor.shop.shop import Option, Order, Shop, Task, Workstation


class _Size(NamedTuple):
    workstations: int
    tasks: int
    amount: int
    extra_pieces: int  # in the whole shop, beyond each task's first
    capacities: tuple
    time: int


def shops():
    """Shops of up to 6 workstations and 20 tasks."""
    return _shops(_Size(6, 20, amount=9, extra_pieces=160, capacities=(1, 1, 2, 3, "unlimited"), time=120))


def tiny_shops():
    """Shops of up to 3 workstations and 5 tasks, small enough for `brute_force`."""
    return _shops(_Size(3, 5, amount=3, extra_pieces=3, capacities=(1, 1, 2, "unlimited"), time=20))


def _up_to(most):
    """1 to `most`, largest first, as Hypothesis favours the first choice and the smallest shops show little."""
    return st.sampled_from(range(most, 0, -1))


@st.composite
def _shops(draw, size):
    priced = draw(st.booleans())
    stations = [draw(_workstations(f"M{n + 1}", size, priced)) for n in range(draw(_up_to(size.workstations)))]
    amounts, spare = [], size.extra_pieces
    for _ in range(draw(_up_to(size.tasks))):
        amounts.append(draw(st.integers(1, min(size.amount, 1 + spare))))
        spare -= amounts[-1] - 1
    orders = []
    while amounts:
        count = draw(st.integers(1, min(len(amounts), 6)))
        orders.append(draw(_orders(f"J{len(orders) + 1}", amounts[:count], stations, size)))
        amounts = amounts[count:]
    return Shop(
        cobots=draw(st.integers(0, sum(station.cobot == "allowed" for station in stations))),
        cobot_factor=draw(st.sampled_from([0.7, 0.7, 0.5, 0.85, 1])),
        workstations=stations,
        orders=orders,
    )


@st.composite
def _workstations(draw, name, size, priced):
    price = {"cost_factor": draw(st.sampled_from([1, 0.8, 1.25, 3, 0]))} if priced else {}
    return Workstation(
        id=name,
        group=draw(st.sampled_from(["Milling", "Drilling", None])),
        time_factor=draw(st.sampled_from([1, 1, 0.3, 0.9, 1.15, 2])),
        capacity=draw(st.sampled_from(size.capacities)),
        cobot=draw(st.sampled_from(["allowed", "allowed", "allowed", "never", "fixed"])),
        **price,
    )


@st.composite
def _orders(draw, name, amounts, stations, size):
    ids = [f"T{n + 1}" for n in range(len(amounts))]
    after = dict.fromkeys(ids)
    if draw(st.booleans()):
        # Arcs follow a shuffled sequence, so the graph has no cycle and yet may name later tasks.
        sequence = draw(st.permutations(ids))
        after = {task: [other for other in sequence[:n] if draw(st.booleans())] for n, task in enumerate(sequence)}
    tasks = [
        Task(id=task, amount=amount, after=after[task], **draw(_work(stations, size)))
        for task, amount in zip(ids, amounts, strict=True)
    ]
    return Order(id=name, release=draw(st.just(0) | st.integers(0, 2 * size.time)), tasks=tasks)


@st.composite
def _work(draw, stations, size):
    """A task's times, and its group or options."""
    duration = st.sampled_from([*range(size.time, 0, -1), *[0] * (size.time // 10)])
    overhead = st.just(0) | st.integers(0, size.time // 2)
    times = {"duration": draw(duration), "setup": draw(overhead), "teardown": draw(overhead)}
    groups = sorted({station.group for station in stations if station.group})
    if groups and draw(st.booleans()):
        return {"group": draw(st.sampled_from(groups)), **times}
    eligible = draw(st.lists(st.sampled_from([station.id for station in stations]), min_size=1, unique=True))
    own = st.fixed_dictionaries({}, optional={"duration": duration, "setup": overhead, "teardown": overhead})
    return {"options": [Option(workstation=station, **draw(own)) for station in eligible], **times}
