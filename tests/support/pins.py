"""Shops with pins."""

from hypothesis import strategies as st


def pinned(shop, pins):
    """Return the shop with these pins, which go by order id and task id."""

    def with_pins(order):
        tasks = tuple(task.model_copy(update={"pin": pins.get((order.id, task.id))}) for task in order.tasks)
        return order.model_copy(update={"tasks": tasks})

    return shop.model_copy(update={"orders": tuple(map(with_pins, shop.orders))})


@st.composite
def pins_kept_by(draw, plan, most=3):
    """Pins on a few tasks, as the plan has them."""
    lots = {}
    for lot in plan.lots:
        lots.setdefault((lot.order, lot.task), []).append(lot)
    pins = {}
    for key in draw(st.lists(st.sampled_from(list(lots)), min_size=1, max_size=most, unique=True)):
        pins[key] = {"start": min(lot.start for lot in lots[key])}
        if len({lot.workstation for lot in lots[key]}) == 1 and draw(st.booleans()):
            pins[key]["workstation"] = lots[key][0].workstation
    return pins
