"""This module draws the best local process models, one below the other."""

from mining.knowledge import Knowledge
from mining.patterns.shapes import has_parallel
from mining.pictures.canvas import Box, Canvas, empty_picture
from mining.pictures.flow import Flow, gateway_key
from mining.pictures.picture import Picture
from mining.pictures.text import counted, percent
from mining.pictures.trees import from_pm4py

NAME, TITLE = "local-models", "Recurring patterns (local process models)"


def local_models(knowledge: Knowledge, *, most: int = 5) -> Picture:
    ranks = list(range(len(knowledge.local_process_models)))
    parallel = [rank for rank in ranks if has_parallel(knowledge.local_process_models[rank].shape)][: most // 2]
    models = {
        rank + 1: knowledge.local_process_models[rank] for rank in sorted([*dict.fromkeys(parallel + ranks)][:most])
    }
    if not models:
        why = (
            knowledge.lpm_notes[0]
            if knowledge.lpm_notes
            else f"No pattern of {knowledge.activity}s recurs in this log."
        )
        return empty_picture(NAME, TITLE, why)
    cobots = {each.workstation for each in knowledge.bottlenecks if each.cobot}
    canvas, flows = Canvas("LR"), []
    for rank, model in reversed(models.items()):  # Graphviz stacks from the bottom up
        flows.append(Flow(from_pm4py(model.process_tree, model.workstations.index), framed=True))
        boxes = [Box(name=name, cobot="cobot" if name in cobots else "") for name in model.workstations]
        with canvas.panel():
            heading = canvas.text(
                f"{rank}. Seen {counted(model.frequency, 'time')}",
                f"confidence {percent(model.confidence, 1)}",
                f"coverage {percent(model.coverage, 1)}",
            )
            canvas.edge(heading, flows[-1].draw(canvas, dict(enumerate(boxes))), "style=invis, weight=4")
    key = [
        f"Confidence: how far the visits to these {knowledge.activity}s follow the pattern.",
        "Coverage: their share of all visits.",
        *gateway_key(*flows),
    ]
    notes = []
    if hidden := len(knowledge.local_process_models) - len(models):
        notes.append(f"Left out: {counted(hidden, 'pattern')}{'' if parallel else ' with a lower score'}.")
    if knowledge.plans > 1:
        whose = "; the cobots are those of the best" if cobots else ""
        notes.append(f"Counted over {knowledge.plans:,} plans together{whose}.")
    reading = "Short ways through the shop that the work often takes, the best first. Other steps may come in between."
    return canvas.picture(NAME, TITLE, reading=" ".join([reading, *key]), key=key, notes=notes, scale=None)
