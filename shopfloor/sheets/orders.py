"""This module joins a planner's orders with their routings, and gives each its pieces and its weight."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from shopfloor.formats.columns import fold
from shopfloor.sheets.cells import Dialect
from shopfloor.sheets.layout import PIN_ROLES
from shopfloor.sheets.names import plainly
from shopfloor.sheets.records import Row
from shopfloor.sheets.steps import Step, steps_of, timed
from shopfloor.sheets.understanding import is_closed
from shopfloor.wording import show, show_some, suggest

_WEIGHTS = {
    fold(word): Decimal(weight)
    for weight, words in {
        "0.5": "low,lowest,very low,niedrig,gering,c",
        "1": "normal,medium,standard,regular,not urgent,no,mittel,nein,b,-",
        "2": "high,important,yes,x,hoch,wichtig,ja,a",
        "4": "urgent,very urgent,very high,highest,rush,critical,hot,expedite,dringend,eilig,eil,sehr hoch,kritisch",
    }.items()
    for word in words.split(",")
}


class Job(NamedTuple):
    """A job is an order with its steps. `row` is its row among the orders, if it has one."""

    name: str
    steps: list[Step]
    row: Row | None = None


def join(routing: list[Row], orders: list[Row], dialect: Dialect) -> list[Job]:
    own: dict[str, list[Row]] = {}
    shared: dict[str, list[Row]] = {}
    ordered = {row.values["product"] for row in orders if "product" in row.values}
    meant = {_loose(product): product for product in ordered}
    for row in routing:
        if "order" in row.values or "product" not in row.table.roles:
            own.setdefault(row.need("order"), []).append(row)
        else:
            product = row.need("product")
            if product not in ordered and _loose(product) in meant:
                dialect.guess(f"the product {show(product)} is taken for {show(meant[_loose(product)])}")
                product = meant[_loose(product)]
            shared.setdefault(product, []).append(row)
    # Without a list of orders by product, each product's routing is an order.
    by_product = any("product" in row.values and row.values.keys() & {"order", "amount"} for row in orders)
    if not by_product:
        if own and shared:
            next(iter(shared.values()))[0].need("order")
        own, shared = own or shared, {}
    for row in (row for rows in shared.values() for row in rows):
        if role := next((role for role in PIN_ROLES if role in row.values), None):
            cure = "Copy the product's rows, name the order in the copies, and put the pin there."
            raise row.error(role, "a pin is for one order, but this row is for every order of a product", cure)
    for name, rows in own.items():
        labelled = [row for row in rows if "product" in row.values]
        if other := next((row for row in labelled if row.values["product"] != labelled[0].values["product"]), None):
            header = other.table.roles["product"]
            cure = f'Give each its own order or, if the tasks are one chain, add --column "ignore={header}".'
            raise other.error("product", f"the order {show(name)} has more than one product", cure)
    steps = {product: steps_of(rows, dialect, shared=True) for product, rows in shared.items()}
    for row in (row for rows in shared.values() for row in rows):
        del row.values["product"]  # An order keeps the product as its own row spells it.
    spellings = {_loose(product): product for product in shared}
    jobs = {name: Job(name, steps_of(rows, dialect, shared=False)) for name, rows in own.items()}
    listed: dict[str, Job] = {}
    counts: Counter[str] = Counter()
    for row in orders:
        name = row.need("order" if "order" in row.table.roles else "product")
        counts[name] += 1
        first = (listed[name].row or row).values.get("product") if name in listed else None
        if shared and first and ("order" not in row.table.roles or row.values.get("product") != first):
            name = f"{name} ({counts[name]})"
            dialect.guess("further rows of one order or product are planned as orders of their own, with (2), (3), ...")
        if name in listed:
            cause = f"the order {show(name)} is already in {row.table.place((listed[name].row or row).number)}"
            raise row.error("order", cause, "Give each row its own order, such as 100-1 and 100-2.")
        if name in jobs:
            listed[name] = jobs[name]._replace(row=row)
        elif is_closed(row):
            listed[name] = Job(name, [], row)
        elif not shared:
            raise row.error("order", f"the routing has no order {show(name)}", "Correct the name, or remove the row.")
        else:
            product = row.need("product")
            if (known := product if product in steps else spellings.get(_loose(product))) is None:
                raise row.error("product", f"the product {show(product)} has no routing", suggest(product, steps))
            listed[name] = Job(name, steps[known], row)
    joined = listed | {name: job for name, job in jobs.items() if name not in listed} if shared else jobs | listed
    return _still_open(list(joined.values()), dialect)


def _loose(product: str) -> str:
    """SAP pads the numbers of materials with zeros in some exports, and a spreadsheet drops them."""
    return plainly(product).lstrip("0")


def _still_open(jobs: list[Job], dialect: Dialect) -> list[Job]:
    kept, closed, done = [], [], 0
    for job in jobs:
        steps = [step for step in job.steps if not is_closed(step[0])]
        if not steps or (job.row and (is_closed(job.row) or job.row.values.get("amount") == 0)):
            closed.append(job.name)
        else:
            kept.append(job._replace(steps=steps))
            done += len(job.steps) - len(steps)
    if closed:
        dialect.guess(f"orders that are done, cancelled or without pieces are left out: {show_some(closed)}")
    if done:
        dialect.guess(f"tasks whose status is done or cancelled are left out: {done}")
    return kept


def task_rows(job: Job, dialect: Dialect) -> Iterator[Row]:
    """Yield the rows of the order's tasks, each with its pieces: its own, the order's, or those of the step before."""
    ordered = job.row.values.get("amount") if job.row else None
    stated = [row for step in job.steps for row in step if "amount" in row.values]
    for row in stated:
        if row.values["amount"] == 0:
            raise row.error("amount", "there are no pieces to make", "Give 1 or more, or remove the row.")
        if ordered not in (None, row.values["amount"]) and ("order" in row.values or row.values["amount"] != 1):
            header = row.table.roles["amount"]
            cause = f"this is {row.values['amount']:,}, but the order {show(job.name)} has {ordered:,} pieces"
            cure = (
                f'If the duration is for this many, add --column "base={header}"; if not, --column "ignore={header}".'
            )
            raise row.error("amount", cause, cure)
    amount = ordered or (stated[0].values["amount"] if stated else 1)
    for step in job.steps:
        given = next((row.values["amount"] for row in step if "amount" in row.values), None)
        if given is None and stated and ordered is None:
            dialect.guess("a task without an amount has that of the task before it")
        amount = ordered or given or amount
        for row in step:
            pieces = amount if ordered else row.values.get("amount", amount)
            yield from timed(row._replace(values=row.values | {"order": job.name, "amount": pieces}), pieces, dialect)


def weigh(rows: list[Row], dialect: Dialect) -> None:
    """Give the rows that have a priority and no weight the weight that it stands for."""
    ranked = [row for row in rows if "priority" in row.values and "weight" not in row.values]
    texts = dict.fromkeys(row.values["priority"] for row in ranked)
    numbers = {text: int(found[1]) for text in texts if (found := re.fullmatch(r"[pP]?([0-9]{1,4})(?:\.0+)?", text))}
    weights = {}
    for row in ranked:
        text = row.values["priority"]
        if text in numbers and set(numbers.values()) <= {0, 1} and 0 in numbers.values():
            weights[text] = Decimal(1 + numbers[text])  # Odoo marks an urgent order with 1.
        elif text in numbers:
            weights[text] = Decimal(max(numbers.values()) + 1 - numbers[text])
        elif (word := fold(re.sub("[0-9]", "", text))) in _WEIGHTS:
            weights[text] = _WEIGHTS[word]
        else:
            cure = "Write low, normal, high or urgent, or a number with 1 for the most urgent."
            raise row.error("priority", f"{show(text)} is not a known priority", cure)
        if weights[text] != 1:
            row.values["weight"] = weights[text]
    if weights:
        listed = ", ".join(
            f"{show(text)} {weights[text]}" for text in sorted(weights, key=lambda text: -weights[text])[:8]
        )
        cure = f'; --column "weight={ranked[0].table.roles["priority"]}" takes the numbers as they are' * bool(numbers)
        dialect.guess(f"lateness is weighted by priority: {listed}{cure}")
