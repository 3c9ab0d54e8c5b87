"""What the pages show of a problem and of a result, as plain data. Times are in the problem's unit."""

from typing import Any

from cobotshop.app import limits
from cobotshop.app.edits import quantity_of
from cobotshop.app.store import Record
from cobotshop.output import advice as advice_words
from cobotshop.output import changes as change_words
from cobotshop.output.dates import due_moment, moment, wall_clock
from cobotshop.output.large import is_cut_down
from cobotshop.output.lateness import late_count, late_orders
from cobotshop.output.summaries import summary_of
from cobotshop.output.wording import all_counted, shows_cost, spoken, value_text
from cobotshop.results import Advice, Promise, Replan, Result
from cobotshop.solving.kinds import Problem, kind_of
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Order, Pin, Shop, Task, pins_of


def problem_view(problem: Problem) -> Record:
    kind = kind_of(problem)
    view = {"kind": kind.NOUN, "size": all_counted(kind.sizes(problem)), "counts": dict(kind.sizes(problem))}
    return view | (_shop_view(problem) if isinstance(problem, Shop) else {})


def _shop_view(shop: Shop) -> Record:
    start, orders = wall_clock(shop, 0), shop.orders[: limits.LISTED_ROWS]
    return {
        **shop.model_dump(include={"format", "time_unit", "timezone", "currency", "cobots"}),
        "start": start and start.isoformat(),
        "seconds_per_unit": shop.seconds_per_unit,
        "cobot_places": sum(station.cobot == "allowed" for station in shop.workstations),
        "products": sorted({order.product for order in orders if order.product}),
        "orders": [_order_view(shop, order) for order in orders],
        "workstations": [
            station.model_dump(mode="json", include={"id", "group", "cobot", "outside", "shifts", "downtime"})
            | {"slots": station.slots}
            for station in shop.workstations[: limits.LISTED_ROWS]
        ],
        "pins": [_pin_view(shop, *pinned) for pinned in pins_of(shop)],
    }


def _pin_view(shop: Shop, order: Order, task: Task, pin: Pin) -> Record:
    start = pin.start
    where = {"order": order.id, "task": task.id, "workstation": pin.workstation}
    return where | {"start": start, "start_text": None if start is None else moment(shop, start)}


def _order_view(shop: Shop, order: Order) -> Record:
    return {
        "id": order.id,
        "product": order.product,
        "quantity": quantity_of(shop, order),
        "weight": float(order.weight),
        "release": order.release,
        "release_text": moment(shop, order.release),
        "due": order.due,
        "due_text": None if order.due is None else due_moment(shop, order.due),
        "tasks": [
            {
                "id": task.id,
                "group": task.group,
                "workstations": list(dict.fromkeys(option.workstation for option in task.options or ())),
                "amount": task.amount,
                **dict(zip(("setup", "duration"), task.times(task.options[0] if task.options else None), strict=False)),
            }
            for task in order.tasks[: limits.LISTED_ROWS // len(shop.orders) + 20]
        ],
    }


def result_view(result: Result[Any, Any]) -> Record:
    problem, plan = result.shop, result.plan
    view = {"value": plan.value, "objective": plan.objective.text, "cobots": list(plan.cobots)}
    view["has_gantt"] = _has_gantt(problem)
    view["summary"] = summary_of(problem).summary(result)[0]
    if isinstance(problem, Shop):
        view |= _plan_view(problem, plan)
    if isinstance(result, Replan):
        view |= {
            "at": plan.run["replan"]["at"],
            "overview": list(change_words.overview(result)),
            "change_counts": list(change_words.by_kind(result)),
            "changes": [
                change._asdict()
                | {"subject": change_words.subject(change), "detail": change_words.detail(problem, change)}
                for change in result.changes[: limits.LISTED_ROWS]
            ],
        }
    if isinstance(result, Promise):
        promised = result.promised
        date = wall_clock(problem, promised)
        view |= {"order": result.order, "promised": promised, "promised_text": moment(problem, promised)}
        view["promised_date"] = date and date.isoformat()
    return view


def _plan_view(shop: Shop, plan: Plan) -> Record:
    late = late_orders(shop, plan)
    figures: list[tuple[str, str, float, str]] = []
    if shop.has_due_dates:
        figures.append(("late_orders", "Late orders", len(late), late_count(shop, len(late))))
        figures.append(("tardiness", "Tardiness", plan.tardiness, value_text(shop, "tardiness", plan.tardiness)))
    figures.append(("makespan", "All done", plan.makespan, moment(shop, plan.makespan)))
    if shows_cost(shop, plan.objective):
        figures.append(("cost", "Cost", plan.cost, value_text(shop, "cost", plan.cost)))
    return {
        "figures": [dict(zip(("name", "label", "value", "text"), each, strict=True)) for each in figures],
        "late_orders": [
            each._asdict()
            | {"due_text": due_moment(shop, each.due), "done_text": moment(shop, each.done)}
            | {"late_by_text": spoken(shop, each.late_by)}
            for each in late[: limits.LISTED_ROWS]
        ],
    }


def _has_gantt(problem: Problem) -> bool:
    return isinstance(problem, Shop) and not is_cut_down(problem)


def gantt_view(result: Result[Any, Any]) -> Record | None:
    """Return the data of the report's chart by workstation, with that by worker or tool in `by_resource`."""
    from cobotshop.output.logged_plan import logged_best  # These are slow to import.
    from cobotshop.output.report.shop_timeline import timelines_of

    if not _has_gantt(result.shop):
        return None
    by_station, by_resource = timelines_of(result.shop, result.plan, logged_best(result).log)
    return by_station.data() | ({"by_resource": by_resource.data()} if by_resource else {})


def advice_view(advice: Advice) -> Record:
    return {
        "headline": advice_words.headline(advice),
        "findings": list(advice_words.findings(advice)),
        "choices": advice_words.choice_columns(advice, ranges=False),
        "assumptions": {heading: list(texts) for heading, texts in advice_words.assumptions(advice).items()},
    }
