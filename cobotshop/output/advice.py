"""Advice in words that need no knowledge of scheduling. The terminal, the report and advice.json share them."""

import math
from collections.abc import Iterator
from typing import Any

from cobotshop.output.wording import figure
from cobotshop.phrases import counted, listed
from cobotshop.planning.advice.books import working_weekdays
from cobotshop.planning.advice.choices import ADDED_HOURS, SHORTLIST
from cobotshop.planning.advice.prices import given_rates
from cobotshop.planning.advice.result import CONFIDENCE, FORMAT, Advice, Case, Estimate
from cobotshop.planning.money import MONTH_DAYS

_TITLES = {
    "nothing": "change nothing",
    "machine": "another machine like {}",
    "shift": "another shift at {}",
    "overtime": "overtime at {}",
    "worker": "another worker like {}",
}
_ALTERNATIVES = {
    "machine": "Another machine has the same speed, rate and hours as the one it copies, and no more people.",
    "shift": f"Another shift adds up to {ADDED_HOURS['shift']} hours to each working day of one workstation.",
    "overtime": f"Overtime adds up to {ADDED_HOURS['overtime']} hours to each working day of one workstation.",
    "worker": "Another worker has the same skills and hours as the one named.",
}


def title(case: Case) -> str:
    if case.kind == "cobots":
        return f"{counted(len(case.places), 'cobot')} at {listed(case.places)}"
    return _TITLES[case.kind].format(*case.places)


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def _rough(value: float) -> str:
    """An estimate has three digits at most, so that it does not pass for an invoice."""
    return f"{float(f'{value:.3g}'):z,.{0 if abs(value) >= 10 else 1}f}".removesuffix(".0")


def amount(advice: Advice, value: float, *, exact: bool = False) -> str:
    return f"{figure(value) if exact else _rough(value)} {advice.prices.currency or ''}".rstrip()


def span(advice: Advice, found: Estimate) -> str:
    return f"{_rough(found.low)} to {amount(advice, found.high)}"


def price(advice: Advice, case: Case) -> str:
    parts = [f"{amount(advice, case.once, exact=True)} once"] * bool(case.once)
    parts += [f"{amount(advice, round(case.monthly), exact=True)} a month"] * bool(case.monthly)
    return " and ".join(parts) or "nothing"


def _months(months: float) -> str:
    return f"{months:,.{0 if months >= 10 else 1}f}".removesuffix(".0")


def payback(case: Case) -> str:
    if (months := case.payback.mean) == math.inf:
        return "never"
    if months < 1:
        return "under a month" if case.once else "from the start"
    return "over 50 years" if months > 600 else f"{_months(months)} month{'s' * (_months(months) != '1')}"


def payback_span(case: Case) -> str:
    """Return "" where the interval adds nothing to `payback`."""
    mean, low, high = case.payback
    if not case.once and mean < high:
        return "not certain"
    if not case.once or not 1 <= mean <= 600 or _months(low) == _months(high):
        return ""
    return f"likely {_months(low)} " + ("months to never" if high == math.inf else f"to {_months(high)} months")


def horizon(advice: Advice) -> str:
    return f"{figure(advice.months)} month{'s' * (advice.months != 1)}"


def _book_days(advice: Advice) -> str:
    return figure(float(f"{advice.book_days:.3g}"))


def headline(advice: Advice) -> str:
    best, today = advice.best, advice.today
    if best is today:
        return f"Nothing {'clearly ' * bool(advice.ties)}pays within {horizon(advice)} at these prices."
    if today.tied:
        return f"It is a tie: {title(best)} may pay, but cannot be told apart from changing nothing."
    if advice.ties:
        others = counted(len(advice.ties), "other choice")
        return f"Spending pays, but it is a tie: {title(best)} cannot be told apart from {others}."
    return f"The best choice is {title(best)}."


def findings(advice: Advice) -> Iterator[str]:
    """These sentences follow the headline."""
    best, today = advice.best, advice.today
    lead = next(case for case in advice.cases if case is not today)
    subject = f"The closest is {title(lead)}, which" if best is today else "This choice"
    saves = f"saves about {amount(advice, lead.saving.mean)} a month" if lead.saving.mean > 0 else "saves nothing"
    pays = f"Payback: {payback(lead)}" + (f" ({likely})" if (likely := payback_span(lead)) else "")
    yield f"{subject} costs {price(advice, lead)}, and {saves}. {pays}."
    if given_rates(advice.shop) and advice.prices.late_day and lead.saving.mean > 0:
        work, late = (amount(advice, each) for each in (lead.work_saving, lead.saving.mean - lead.work_saving))
        yield f"Of that saving, {work} is working time and {late} is less lateness."
    yield f"This assumes as much work as in your file every {_book_days(advice)} calendar days."
    if lead.work_saving > 0 and best is not today:
        yield "Saved working time is money only if you stop paying for those hours, or fill them with other orders."
    if ties := [title(case) for case in advice.ties if case is not today]:
        rival = " as changing nothing" * (best is today)
        yield f"About as good{rival}: {'; '.join(ties)}. Decide between them on other grounds."
        if all(case.kind == "cobots" for case in (best, *advice.ties)) and (
            common := [name for name in best.places if all(name in case.places for case in advice.ties)]
        ):
            yield f"All of these have a cobot at {listed(common)}."
    if best.kind != "worker":
        for names in dict.fromkeys(advice.alike[name] for name in best.places):
            if not set(names) <= set(best.places):
                yield f"{listed(names)} are alike in your data, so it is a tie between them: any will do."
    places = sum(station.cobot == "allowed" for station in advice.shop.workstations)
    if best.kind == "cobots" and len(best.places) == advice.votes[-1].cobots < places:
        yield f"Counts above {len(best.places)} were not tried, and may pay even better."
    if advice.shop.has_due_dates and not advice.prices.late_day:
        others = " More machines, hours or people mainly cut lateness, so they can hardly pay here."
        yield "Late orders are not counted as money: give --late-day to count them." + others * bool(
            advice.prices.offers
        )
    if advice.run["interrupted"]:
        yield f"The run was interrupted, so this rests on only {counted(advice.books, 'book')} of orders."


def shown_cases(advice: Advice) -> list[Case]:
    """Return the best of each count of cobots and of each priced alternative, and all that tie with the best."""
    named = {(offer.kind, offer.place) for offer in advice.prices.offers}
    firsts = {(case.kind, len(case.places)): case for case in reversed(advice.cases)}
    return [
        case
        for case in advice.cases
        if case.tied or case is firsts[case.kind, len(case.places)] or (case.kind, *case.places) in named
    ]


def choice_columns(advice: Advice, *, ranges: bool) -> dict[str, list[str]]:
    cases = shown_cases(advice)

    def cells(texts: Iterator[tuple[str, str]]) -> list[str]:
        pairs = zip(cases, texts, strict=True)
        return [
            "–" if case is advice.today else text + f"\n({likely})" * bool(ranges and likely)
            for case, (text, likely) in pairs
        ]

    def money(found: Estimate) -> tuple[str, str]:
        differ = _rough(found.low) != _rough(found.high)
        return amount(advice, found.mean), f"{_rough(found.low)} to {_rough(found.high)}" * differ

    columns = {
        "Costs": cells((price(advice, case), "") for case in cases),
        "Saves a month": cells(money(case.saving) for case in cases),
        "Payback": cells(
            (payback(case), payback_span(case).removeprefix("likely ").removesuffix(" months")) for case in cases
        ),
        f"Net gain in {horizon(advice)}": cells(money(case.net) for case in cases),
    }
    if advice.shop.has_due_dates:
        columns["Late orders a month"] = [f"{case.late_orders:,.1f}" for case in cases]
    marks = (
        " (best)" if case is advice.best and not advice.ties else " (tie)" * (case.tied or case is advice.best)
        for case in cases
    )
    return columns | {"Choice": [sentence_case(title(case)) + mark for case, mark in zip(cases, marks, strict=True)]}


def vote_columns(advice: Advice) -> dict[str, list[str]]:
    names = list(dict.fromkeys(name for votes in advice.votes for name in votes.chosen))
    columns = {
        f"With {counted(votes.cobots, 'cobot')}": [f"{votes.chosen.get(name, 0)} of {votes.searches}" for name in names]
        for votes in advice.votes
    }

    def label(name: str) -> str:
        alike = advice.alike[name]
        if len(alike) == 1:
            return name
        return f"{'One' if name == alike[0] else f'At least {alike.index(name) + 1}'} of {listed(alike, 4)}"

    return columns | {"Workstation": list(map(label, names))}


def assumptions(advice: Advice) -> dict[str, list[str]]:
    """Return all that the figures rest on, under headings."""
    return {
        "From your orders to a month": list(_month(advice)),
        "What counts as money": list(_money(advice)),
        "How the choices were compared": list(_method(advice)),
    }


def _month(advice: Advice) -> Iterator[str]:
    shop, days = advice.shop, _book_days(advice)
    own = (
        f"Your {counted(len(shop.orders), 'order')} are called a book here."
        if len(shop.orders) > 1
        else "Your order is one book."
    )
    yield (
        f"{own} Such a book is taken to come every {days} calendar days, or {MONTH_DAYS / advice.book_days:,.2f} "
        f"times a month, for all of the {horizon(advice)}."
    )
    if not advice.book_days_given:
        end = "the last due date, or the end of the work if later" if shop.has_due_dates else "the end of the work"
        shifts = working_weekdays(shop)
        hours = (
            "in whole working days with their weekends" if shifts else "working round the clock, as no shifts are given"
        )
        yield (
            f"That is the time from the first release to {end}, {hours}. Check it, and correct it with --book-days: "
            "half as many books save half as much."
        )
    yield "Each book starts in an empty shop. Demand, prices and rates stay as they are."


def _money(advice: Advice) -> Iterator[str]:
    shop, late_day = advice.shop, advice.prices.late_day
    if rates := [rate * 3600 / shop.seconds_per_unit for rate in given_rates(shop)]:
        low, high = _rough(min(rates)), amount(advice, max(rates))
        yield (
            f"An hour of work saved counts at your rates: {f'{low} to ' * (min(rates) < max(rates))}{high} an hour. "
            "If they include overheads that you pay anyway, the saving in cash is smaller."
        )
        if free := [each.id for each in shop.workstations if not each.cost_factor and not each.outside]:
            yield f"Time at {listed(free, 5)} has no rate, and counts as nothing."
        if shop.resources and not any(each.cost_factor for each in shop.resources):
            yield "The workers have no rates, so the time that a cobot frees for them counts as nothing."
    else:
        yield "The shop has no rates, so working time that is saved counts as nothing."
    if late_day:
        weights = ", times its weight" * any(order.weight != 1 for order in shop.orders)
        yield f"An order costs {amount(advice, late_day, exact=True)} for each calendar day that it is late{weights}."
    else:
        yield (
            "Lateness counts as nothing. Plans still avoid it, as if an hour late cost an hour of work."
            if shop.has_due_dates
            else ("No order has a due date, so finishing sooner counts as nothing.")
        )
    if not advice.prices.currency:
        yield "The shop names no currency, so prices and rates are taken to be in the same one."
    yield "Interest, tax, resale, further sales, and any installing or upkeep that is not in the price are left out."


def _method(advice: Advice) -> Iterator[str]:
    shop, kinds = advice.shop, dict.fromkeys(offer.kind for offer in advice.prices.offers)
    drawn = "drawn from your orders, each with another mix, about as much work, and the orders' own dates"
    origin = drawn if advice.books_drawn else "that you gave"
    yield f"Every choice was planned on the same {advice.books} books {origin}."
    if advice.books_drawn and shop.has_due_dates:
        yield "A drawn mix can crowd one workstation, and so have more late orders than your own."
    if advice.votes:
        factors = sorted(shop.cobot_factors(each)[1] for each in shop.workstations if each.cobot == "allowed")
        shares = " to ".join(dict.fromkeys(f"{100 * float(each):g}%" for each in (factors[0], factors[-1])))
        yield (
            f"A cobot stays at its workstation for all books. Work there is taken to need {shares} of its usual "
            "time: have the supplier confirm that. Today's shop has only the cobots marked as fixed."
        )
    yield from (_ALTERNATIVES[kind] for kind in kinds)
    if kinds.keys() & ADDED_HOURS.keys():
        yield "Added hours come with the people they need. All are paid, used or not, on top of the rates."
    if any(offer.place is None for offer in advice.prices.offers):
        yield f"Where you named no place, up to {SHORTLIST} of the busiest were tried, and the best is shown."
    if advice.replays:
        yield f"Each plan was played through {advice.replays} times with varying times and any breakdowns."
    else:
        yield "Every task takes exactly its planned time. --variation 0.3 lets times vary by about 30%."
    yield (
        f"A range is a {CONFIDENCE:.0%} confidence interval of the average over the books. It covers the mix of "
        "orders and luck in planning, but no error in these assumptions."
    )


def document(advice: Advice) -> dict[str, Any]:
    """Return the content of advice.json. A payback that never comes is null."""

    def entry(case: Case) -> dict[str, Any]:
        estimates = {
            name: {end: None if value == math.inf else value for end, value in getattr(case, name)._asdict().items()}
            for name in ("saving", "net", "payback")
        }
        return {"title": title(case), **case._asdict(), **estimates}

    return {
        "format": FORMAT,
        "verdict": advice.verdict,
        "summary": [headline(advice), *findings(advice)],
        "currency": advice.prices.currency,
        "late_day": advice.prices.late_day,
        **{name: getattr(advice, name) for name in ("months", "books", "books_drawn", "book_days", "replays")},
        "confidence": CONFIDENCE,
        "cases": list(map(entry, advice.cases)),
        "votes": [votes._asdict() for votes in advice.votes],
        "alike": [names for names in dict.fromkeys(advice.alike.values()) if len(names) > 1],
        "assumptions": [sentence for sentences in assumptions(advice).values() for sentence in sentences],
        "run": dict(advice.run),
    }
