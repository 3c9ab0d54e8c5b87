"""`cobotshop mine`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cobotshop.cli import flags, terminal
from cobotshop.cli.inputs import read_log_file
from cobotshop.output import findings
from cobotshop.output.files import REPORT_NAMES
from cobotshop.output.folders import RUNS, make_folder, new_run_folder, require_writable
from cobotshop.output.summaries.protocol import SHOWN, Row
from cobotshop.phrases import counted, listed
from cobotshop.planning.logs import PM4PY_SECONDS, mine_reading, settle_mining

if TYPE_CHECKING:
    from eventlogs.reading import Reading
    from mining.bottlenecks import Bottleneck
    from mining.causes import Causes
    from mining.knowledge import Knowledge
    from mining.sequences import SequenceModel

_KNOWLEDGE = "knowledge.json"
_BOTTLENECKS_SHOWN = 5


def mine(
    log: flags.Log,
    column: flags.LogColumn = None,
    date_order: flags.DateOrder = None,
    timezone: flags.Timezone = None,
    encoding: flags.Encoding = None,
    activity: Annotated[
        str | None,
        typer.Option(metavar="A", help="Mine by workstation, task or group. Default: workstation, if the log has any."),
    ] = None,
    lpm_miner: Annotated[
        str, typer.Option(metavar="M", help="Who finds the patterns: ours, or pm4py's own search, which is slow.")
    ] = "ours",
    time: Annotated[
        float | None, typer.Option(metavar="S", help=f"Seconds for pm4py's search. Default: {PM4PY_SECONDS:g}.")
    ] = None,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
) -> None:
    """Find the bottlenecks and recurring patterns of an event log, and draw its process."""
    options = settle_mining(activity, lpm_miner, time)
    names = [_KNOWLEDGE, *(() if no_report else REPORT_NAMES)]
    require_writable(out or RUNS, names if out else [], inputs=[log])
    reading = read_log_file(log, column, date_order, timezone, encoding)
    if options.pm4py_seconds:
        terminal.note(f"pm4py searches for patterns, for up to {options.pm4py_seconds:g} s.")
    mined, knowledge = mine_reading(reading, options, log)

    from mining.knowledge import write_knowledge

    folder = out or new_run_folder(Path(log.name.removesuffix(".gz")).stem)
    make_folder(folder)
    files = [folder / _KNOWLEDGE]
    write_knowledge(knowledge, files[0], source=_source(log, reading))
    given = [("--column", each) for each in column or ()]
    given += [("--date-order", date_order or ""), ("--timezone", timezone or ""), ("--text-encoding", encoding or "")]
    arguments = [f"./{log}" if str(log).startswith("-") else str(log), *(w for pair in given if pair[1] for w in pair)]
    if not no_report:
        from cobotshop.output.report.log import write_log_report

        files += write_log_report(mined, knowledge, folder, title=log.name, log_arguments=arguments)
    _print_findings(knowledge, log.name, arguments)
    terminal.print_files(folder, files)


def _source(path: Path, reading: Reading) -> dict[str, Any]:
    left_out = [{"reason": each.reason, "rows": list(map(int, each.rows))} for each in reading.left_out]
    return {"file": terminal.printable(path.name), "rows": reading.rows, "timing": reading.timing, "left_out": left_out}


def _print_findings(knowledge: Knowledge, title: str, log_arguments: list[str]) -> None:
    worst = findings.worst(knowledge, _BOTTLENECKS_SHOWN)
    remarks = [*findings.unmined(knowledge), findings.verdict(knowledge, SHOWN)]
    _print_lines(f"{title}: {findings.log_size(knowledge)}", remarks)
    heading = "Bottlenecks" if knowledge.timed else "Most time since the previous event (waiting and work together)"
    terminal.print_section(heading, [_evidence(found, knowledge.timed) for found in worst])
    scarce = [found for found in knowledge.resource_bottlenecks[:_BOTTLENECKS_SHOWN] if found.score > 0]
    terminal.print_section("Workers and tools", [_resource(found, knowledge) for found in scarce])
    models = knowledge.local_process_models[:SHOWN]
    terminal.print_section("Patterns", [(counted(model.frequency, "time"), str(model)) for model in models])
    for of, plural in (("family", "Families"), ("product", "Products")):
        sequences = [each for each in knowledge.sequences if each.of == of][:SHOWN]
        terminal.print_section(f"{plural} that follow each other", list(map(_sequence, sequences)))
    if knowledge.causes:
        _print_causes(knowledge.causes)
    if knowledge.lpm_notes:
        _print_lines("pm4py's search", list(knowledge.lpm_notes))
    if findings.leads_to_a_shop(knowledge):
        _print_lines("Next", findings.next_commands(log_arguments) if knowledge.timed else [findings.NO_SHOP])


def _sequence(found: SequenceModel) -> Row:
    setups = findings.changeovers(found)
    text = f"{found} on {listed(found.workstations, SHOWN)}" + (f" (changeovers {setups})" if setups else "")
    return counted(found.model.frequency, "time"), text


def _print_causes(causes: Causes) -> None:
    late = causes.by_late_order
    rows = [("All orders", findings.by_cause(causes.all_orders))]
    rows += [("Late orders", findings.by_cause(causes.late_orders))] if late else []
    for place in causes.by_workstation[:SHOWN]:
        if (time := place.late_orders if late else place.all_orders).waiting:
            rows.append((f"  at {place.workstation}", findings.by_cause(time)))
    terminal.print_section("Where the orders' time goes", [*rows, *(("Note", note) for note in causes.notes)])
    worst = [(each.order, f"{findings.hours(each.late_by)} late. {findings.why_late(each)}") for each in late[:SHOWN]]
    terminal.print_section(f"{counted(len(late), 'late order')}, worst first", worst)


def _evidence(found: Bottleneck, timed: bool) -> Row:
    mean = findings.span(found.waiting)
    if not timed:
        return found.workstation, f"{findings.span(found.total_waiting)} in all, mean {mean}"
    waiting = f"mean wait {mean}" if found.waiting else "no wait seen"
    return found.workstation, f"{findings.busy(found)}, {waiting}"


def _resource(found: Bottleneck, knowledge: Knowledge) -> Row:
    name, evidence = _evidence(found, True)
    rank = knowledge.ranking.index(found) + 1
    return name + " (group)" * (found.kind == "group"), f"{evidence}, rank {rank} among all bottlenecks"


def _print_lines(heading: str, lines: list[str]) -> None:
    terminal.say(heading, style="bold")
    for line in lines:
        terminal.say(f"  {line}")
    terminal.say()
