"""This module lists the roles that a log's columns play, and the names that each goes by, likeliest first."""

from collections.abc import Collection, Mapping, Sequence

from eventlogs import columns
from shopfloor.formats.columns import TIME_UNITS, fold, split_unit, words_of


def _names(*lists: str) -> tuple[str, ...]:
    return tuple(name for each in lists for name in each.split(", "))


SYNONYMS = {
    "case": _names(
        "case:concept:name, case id, case, case key, case no, case number, case name, trace id, trace",
        "process instance, manufacturing order, mo, production order, fertigungsauftrag",
        "work order, work order id, work order no, work order number, order id",
        "order, order no, order number, job id, job, job no, job number, batch, batch id, fall id, fall, fallnummer",
        "auftrag, auftragsnummer, auftrags nr, auftrag nr, auftrags id, aufnr, charge",
    ),
    "activity": _names(
        "concept:name, activity, activity name, activity en, activity de, task, task name, operation",
        "operation name, step, process step, event name, event, aktivität, aktivitaet, tätigkeit, arbeitsgang",
        "vorgang, arbeitsschritt, prozessschritt, schritt, vornr",
    ),
    "resource": _names(
        "org:resource, workstation, machine, machine id, machine name, work center, work centre, resource",
        "resource id, resource name, station, equipment, arbeitsplatz, maschine, ressource, anlage, arbpl",
        "user, user name, performer, originator, bearbeiter, benutzer",
    ),
    "worker": _names(
        "worker, worker id, worker name, operator, operator id, operator name, employee, employee id, employee name",
        "mitarbeiter, werker, bediener, personalnummer, pernr",
    ),
    "start": _names(
        "start_timestamp, start time, start, start datetime, time:start, started, started at, actual start, begin",
        "actual start time, from time, start date time, check in",
        "begin time, from, startzeit, startzeitpunkt, startzeitstempel, beginn, ist start, ist beginn, anfang, von",
    ),
    "end": _names(
        "complete timestamp, end timestamp, end time, end, end datetime, time:complete, time:end, complete time",
        "completion time, complete, completed, completed at, ended, ended at, finish, finish time, finished",
        "finished at, actual end, actual finish, stop, stop time, eventtime end, to, endzeit, endzeitpunkt",
        "actual end time, to time, check out, endzeitstempel, ende, ist ende, bis",
    ),
    "timestamp": _names(
        "time:timestamp, timestamp, event time, event timestamp, datetime, time, zeitstempel, zeitpunkt, uhrzeit, zeit"
    ),
    "start_date": _names("actual start date, start date, begin date, startdatum, beginndatum, datum von"),
    "end_date": _names(
        "actual end date, end date, complete date, completion date, finish date, enddatum, endedatum, datum bis"
    ),
    "date": _names("date, event date, work date, datum, buchungsdatum"),
    "duration": _names(
        "real duration, actual duration, duration, processing time, working time, run time, time in mins, span",
        "ist dauer, dauer, bearbeitungszeit, laufzeit, ist zeit, arbeitszeit",
    ),
    "transition": _names(
        "lifecycle:transition, lifecycle:state, lifecycle, transition, event type, status, ereignistyp, meldeart"
    ),
    "status": _names("status, state, zustand"),
    "cancelled": _names("cancelled, canceled, is cancelled, void, deleted, reversed, storniert, storno, stokz"),
    "report_type": _names("report type, booking type, activity type, time type, rückmeldeart, buchungsart, zeitart"),
    "sequence": _names("sequence, seq, sequence no, step no, step number, operation no, op no, reihenfolge"),
    "instance": _names("concept:instance, activity instance, activity instance id"),
    "pieces": _names("pieces, qty completed, quantity completed, good quantity, yield, gutmenge, stück, stückzahl"),
    "quantity": _names("work order qty, order qty, order quantity, quantity, qty, auftragsmenge, losgröße, menge"),
    "product": _names(
        "product, case:product, part desc, part, part no, part number, item, article, material",
        "produkt, artikel, artikelnummer, teil, materialnummer",
    ),
    "family": _names(
        "family, setup family, setup group, product family, case:family, rüstfamilie, rüstgruppe, familie"
    ),
    "setup": _names("setup_time, setup, setup duration, changeover, changeover time, rüstzeit, rüstdauer"),
    "release": _names("case:release, release, release date, case:release date, released, freigabe, freigabedatum"),
    "due": _names("case:due, due, due date, case:due date, deadline, liefertermin, fälligkeit, fälligkeitsdatum"),
    "weight": _names("case:weight, weight, order weight, priority weight, gewichtung"),
    "cost": _names("cost:total, cost, costs, kosten"),
    "group": _names("org:group, resource group, machine group, maschinengruppe"),
    "role": _names("org:role"),
}

TIME_ROLES = ("start", "end", "timestamp", "start_date", "end_date", "date")
TEXT_COLUMNS = {
    "worker": columns.WORKER,
    "group": columns.GROUP,
    "role": columns.ROLE,
    "product": columns.PRODUCT,
    "family": columns.FAMILY,
    "report_type": columns.REPORT_TYPE,
}
DATE_COLUMNS = {"release": columns.RELEASE, "due": columns.DUE}
NUMBER_COLUMNS = {"cost": columns.COST, "pieces": columns.PIECES, "quantity": columns.QUANTITY}

HOLD_NAMES = tuple(name for hold in columns.HOLDS for name in hold[:2])
HOLD_NUMBERS = tuple(name for hold in columns.HOLDS for name in hold[2:])
PLAN_NUMBERS = (
    columns.PLAN,
    columns.WAITING,
    columns.SLOT,
    columns.CAPACITY,
    columns.PLAN_START,
    columns.PLAN_END,
    columns.TIME_SCALE,
    columns.WORKING,
    columns.AVAILABLE,
    columns.OPEN_CLOCK,
    columns.OPEN_WAITING,
    columns.TASK_NUMBER,
    columns.LATE,
    columns.CYCLE_TIME,
    columns.STATION,
    columns.COBOT_SAVING,
    columns.EMPTY,
    columns.WAIT,
    columns.VARIES,
    *HOLD_NUMBERS,
)
"""Only a log of plans has these columns. In another's log, a "slot" or a "capacity" may mean anything."""
PLAN_COLUMNS = (columns.ORDER, columns.AFTER, columns.MODE, *HOLD_NAMES, *PLAN_NUMBERS)

_ABOVE_WORK_ORDERS = ("manufacturingorder", "mo", "productionorder", "fertigungsauftrag")
_LENGTHS = {"duration", "dauer", "hours", "hrs", "minutes", "mins", "seconds", "secs", "stunden", "std", "minuten"}
_OF_WORK_DONE = _names(
    "actual, act, real, booked, worked, work, working, total, net, spent, logged, reported, labor, labour, machine",
    "run, operation, time, logs, in, ist, zeit, gebucht, gebuchte",
)


def chosen_roles(chosen: Mapping[str, str]) -> set[str]:
    """Return the roles that the user named, however they were spelled."""
    return {role for role in SYNONYMS if fold(role) in map(fold, chosen)}


def complete_roles(found: Mapping[str, str], headers: Sequence[str], chosen: Collection[str]) -> dict[str, str]:
    """Add the roles that a header's words show, or its neighbours, where no list of names could."""
    names = dict(found)
    stamp_is_length = "timestamp" not in chosen and split_unit(names.get("timestamp", ""))[1].casefold() in TIME_UNITS
    if stamp_is_length and len(names.keys() & set(TIME_ROLES)) > 1:
        names.setdefault("duration", names.pop("timestamp"))
    for header in headers:
        if header in names.values() or header in PLAN_COLUMNS:
            continue
        words = set(words_of(header))
        is_length = words & _LENGTHS or (words & TIME_UNITS.keys() and words & {"time", "zeit"})
        if is_length and words <= {*_LENGTHS, *_OF_WORK_DONE, *TIME_UNITS}:
            names.setdefault("duration", header)
        elif fold(header).endswith("status"):
            names.setdefault("status", header)
        elif fold(header) in ("workorder", "arbeitsauftrag") and fold(names["case"]) in _ABOVE_WORK_ORDERS:
            names.setdefault("activity", header)  # Odoo calls each step of a manufacturing order a work order.
    return names
