"""The HTTP API. No route is a coroutine, so each runs on a thread, and none can hold up the event loop."""

import json
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile
from fastapi.responses import FileResponse
from fastapi.security import HTTPBearer
from pydantic import BaseModel, ConfigDict, Field

from cobotshop.app import limits, reading, runs
from cobotshop.app.edits import Body, Edit
from cobotshop.app.errors import Refusal
from cobotshop.app.guards import FILE_POLICY
from cobotshop.app.options import KEYWORDS, RunKind, safe_options
from cobotshop.app.store import Record, Store, files_in
from cobotshop.app.workers import RunQueue, WarmWorker
from shopfloor.files import atomic_write
from shopfloor.wording import show

MEDIA_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)")

Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_LENGTH)]


@dataclass(frozen=True)
class Services:
    store: Store
    queue: RunQueue
    reader: WarmWorker
    workers: int


async def _services(request: Request) -> Services:
    return request.app.state.services


App = Annotated[Services, Depends(_services)]


class Naming(Body):
    name: Name


class Example(Body):
    name: str | None = Field("week", description='"week" has shifts, due dates and workers; null has machines only.')


class Derivation(Body):
    name: Name | None = None
    changes: list[Edit] = Field(min_length=1, max_length=100)


class NewRun(Body):
    problem: str
    kind: RunKind = "solve"
    name: Name | None = None
    options: dict[str, Any] = Field(
        {},
        description="Keywords of the Python function of the kind's name. "
        + " ".join(f"{kind}: {', '.join(names)}." for kind, names in KEYWORDS.items()),
    )
    plan: str | None = Field(None, description="The id of the run whose plan was followed; for solve, to start from.")
    progress: str | None = Field(None, description="The id of an upload: a log, or plan.xlsx filled in.")
    report: bool = Field(True, description="Whether report.html is written.")


class Answer(BaseModel):
    """An answer may have more fields than its model names."""

    model_config = ConfigDict(extra="allow")


class Error(Answer):
    place: str
    cause: str
    cure: str


class Stored(Answer):
    id: str
    created: str


class Problem(Stored):
    name: str
    notes: list[str] = Field(description="What was assumed or left unread.")


class Run(Stored):
    name: str
    problem: str
    kind: RunKind
    status: Literal["queued", "running", "done", "failed", "interrupted"]
    best_value: float | None = Field(None, description="The objective's value for the best plan so far.")
    phase: Literal["preparing", "searching", "writing"] | None = Field(None, description="Only while it is running.")
    seconds: float = 0
    share_done: float = 0
    stopped: bool = Field(False, description="Whether it was asked to stop.")
    error: Error | None = None
    notes: list[str] = []
    has_result: bool
    files: list[str]


router = APIRouter(
    prefix="/api",
    dependencies=[Depends(HTTPBearer(auto_error=False))],  # This describes the token, which the guards check.
    responses={code: {"model": Error, "description": "The request is refused."} for code in (422, "4XX")},
)


@router.post("/uploads", response_model=Stored)
def add_upload(app: App, file: list[UploadFile]) -> Record:
    """Store files without reading them, such as the `progress` of a run."""
    if len(file) > limits.UPLOAD_FILES:
        cause = f"these are more than the limit of {limits.UPLOAD_FILES} files"
        raise Refusal(413, cause, "Put the tables into one workbook or zip archive.", "file")
    names = [_safe_name(each.filename or "") for each in file]
    if len({name.casefold() for name in names}) < len(names):
        raise Refusal(422, "two files have the same name", "Give each once, and under its own name.", "file")
    with app.store.new_folder("uploads") as folder:
        for name, each in zip(names, file, strict=True):
            with atomic_write(folder / name) as target:
                shutil.copyfileobj(each.file, target)
        upload = app.store.add("uploads", folder, files=names)
    app.store.drop_spare_uploads()
    return upload


def _safe_name(given: str) -> str:
    """A table is known by its file's name, so as much of that is kept as is harmless on every system."""
    name = re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", given)[-1])[-60:].strip(". ") or "upload"
    return f"_{name}" if _DEVICES.match(name) else name


@router.post("/problems", response_model=Problem)
def add_problem(
    app: App, file: list[UploadFile], read_as: Annotated[Literal["problem", "log"] | None, Form()] = None
) -> Record:
    """Read a problem's file, several tables or a log. A refusal names the `upload`, which can be read again."""
    return read_upload(app, add_upload(app, file)["id"], reading.Corrections(read_as=read_as))


@router.post("/uploads/{id}/read", response_model=Problem)
def read_upload(app: App, id: str, corrections: reading.Corrections) -> Record:
    """Read an upload, with corrections, as a new problem."""
    upload = app.store.get("uploads", id)
    source, name = app.store.folder("uploads", upload), Path(upload["files"][0]).stem
    try:
        return _new_problem(app, reading.from_upload, [source, corrections], name, upload=id)
    except Refusal as refusal:
        refusal.fields["upload"] = id
        raise


@router.post("/problems/example", response_model=Problem)
def add_example(app: App, example: Example | None = None) -> Record:
    """Take a bundled shop."""
    return _new_problem(app, reading.from_example, [(example or Example(name="week")).name], "Example")


@router.post("/problems/{id}/derive", response_model=Problem)
def derive_problem(app: App, id: str, derivation: Derivation) -> Record:
    """Make a new problem from this one, with pins, rush orders, breakdowns or another number of cobots."""
    parent = app.store.get("problems", id)
    given = [app.store.folder("problems", parent), derivation.changes]
    return _new_problem(app, reading.from_edits, given, "", parent=parent, chosen_name=derivation.name)


def _new_problem(
    app: Services,
    make: Callable[..., Record],
    arguments: list[Any],
    default_name: str,
    *,
    upload: str | None = None,
    parent: Record | None = None,
    chosen_name: str | None = None,
) -> Record:
    with app.store.new_folder("problems") as folder:
        fields: Record = {"changes": [], "parent": None, "root": folder.name}
        fields |= app.reader.call(make, *arguments, folder)
        if parent:
            fields |= {"name": chosen_name or parent["name"], "parent": parent["id"], "root": parent["root"]}
            fields["changes"] = parent["changes"] + fields["changes"]
        fields["name"] = (fields["name"] or default_name)[: limits.NAME_LENGTH]
        app.store.add("problems", folder, upload=upload, **fields)
    return get_problem(app, folder.name)


@router.get("/problems", response_model=list[Stored])
def list_problems(app: App) -> list[Record]:
    """List the problems, newest first."""
    return app.store.find("problems")[::-1]


@router.get("/problems/{id}", response_model=Problem)
def get_problem(app: App, id: str) -> Record:
    """Say how a problem was read, and list its orders, workstations and pins."""
    problem = app.store.get("problems", id)
    return json.loads((app.store.folder("problems", problem) / reading.VIEW).read_bytes()) | problem


@router.get("/problems/{id}/problem.json")
def get_problem_file(app: App, id: str) -> Response:
    """Download the problem as the file that the command line reads."""
    return _download(app.store.folder("problems", app.store.get("problems", id)) / reading.PROBLEM)


@router.patch("/problems/{id}", response_model=Stored)
def name_problem(app: App, id: str, naming: Naming) -> Record:
    return app.store.update("problems", id, name=naming.name)


@router.delete("/problems/{id}", status_code=204)
def delete_problem(app: App, id: str) -> None:
    """Delete a problem with its runs. Problems that were derived from it stay."""
    with app.store.lock:
        problem = app.store.get("problems", id)
        app.queue.delete(app.store.find("runs", problem=id))
        app.store.delete("problems", problem)
        if problem["upload"] and not app.store.find("problems", upload=problem["upload"]):
            for upload in app.store.find("uploads", id=problem["upload"]):
                if not app.store.find("runs", upload=upload["id"]):
                    app.store.delete("uploads", upload)


@router.post("/runs", response_model=Run)
def add_run(app: App, new: NewRun) -> Record:
    """Check a run, and put it into the queue."""
    app.store.get("problems", new.problem)
    follows_plan = new.kind in ("replan", "promise")
    if follows_plan and new.plan is None:
        raise Refusal(422, f"a run of the kind {new.kind} needs a plan", "Give the id of the run that made it.", "plan")
    for place, is_taken in (("plan", new.kind != "advise"), ("progress", follows_plan)):
        if getattr(new, place) is not None and not is_taken:
            raise Refusal(422, f"a run of the kind {new.kind} takes none", "Leave it out.", place)
    if new.progress is not None and len(app.store.get("uploads", new.progress)["files"]) > 1:
        raise Refusal(422, "the progress is one file, and this upload has several", "Upload it alone.", "progress")
    run = new.model_dump(include={"problem", "kind", "plan", "report"}) | {"upload": new.progress}
    run |= {"name": new.name or new.kind.capitalize(), "options": safe_options(new.kind, new.options, app.workers)}
    app.queue.require_room()
    with app.store.new_folder("runs") as path:
        folder = runs.RunFolder(path)
        if new.plan is not None:
            if not (plan := app.queue.folder(app.store.get("runs", new.plan)).plan).exists():
                raise Refusal(422, "that run has no plan", "Wait for it, or name another run.", "plan")
            with atomic_write(folder.old_plan) as copy:
                copy.write(plan.read_bytes())
        app.reader.call(runs.check, runs.job_of(app.store, run, folder))
        run = app.queue.add(folder, **run)
    return _run_view(app, run)


def _run_view(app: Services, run: Record) -> Record:
    folder = app.queue.folder(run)
    live = folder.read_progress() if run["status"] == "running" else {}
    return run | live | {"has_result": folder.result.exists(), "files": list(files_in(folder.files))}


@router.get("/runs", response_model=list[Run])
def list_runs(app: App, problem: str | None = None) -> list[Record]:
    """List all runs or those of one problem, newest first."""
    return [_run_view(app, run) for run in app.store.find("runs", **({"problem": problem} if problem else {}))[::-1]]


@router.get("/runs/{id}", response_model=Run)
def get_run(app: App, id: str) -> Record:
    """Give a run's status, its progress and the best value so far."""
    return _run_view(app, app.store.get("runs", id))


@router.patch("/runs/{id}", response_model=Run)
def name_run(app: App, id: str, naming: Naming) -> Record:
    return _run_view(app, app.store.update("runs", id, name=naming.name))


@router.delete("/runs/{id}", status_code=204)
def delete_run(app: App, id: str) -> None:
    with app.store.lock:
        app.queue.delete([app.store.get("runs", id)])


@router.post("/runs/{id}/stop", response_model=Run)
def stop_run(app: App, id: str) -> Record:
    """End a search early. The run is then done with its best plan, or interrupted if it has none yet."""
    return _run_view(app, app.queue.stop(id))


@router.get("/runs/{id}/result")
def get_result(app: App, id: str) -> Response:
    """Give a run's headline figures, late orders, changes and promised date, or its advice."""
    return _view(app.queue.folder(app.queue.recovered(id)).result, "result")


@router.get("/runs/{id}/gantt")
def get_gantt(app: App, id: str) -> Response:
    """Give the data of the report's Gantt chart, whose scripts are served under /report/."""
    return _view(app.queue.folder(app.queue.recovered(id)).gantt, "Gantt chart")


def _view(path: Path, noun: str) -> Response:
    if not path.exists():
        raise Refusal(404, f"the run has no {noun}", "Look at its status.", "run")
    return FileResponse(path, media_type=MEDIA_TYPES[".json"])


@router.get("/runs/{id}/files/{name:path}")
def get_run_file(app: App, id: str, name: str) -> Response:
    """Download one of the run's `files`. While it is running, plan.json is the best plan that it has saved."""
    run = app.store.get("runs", id) if name == "plan.json" else app.queue.recovered(id)
    if (path := files_in(app.queue.folder(run).files).get(name)) is None:
        raise Refusal(404, f"the run has no file {show(name)}", 'Look at its status and its "files".', "name")
    return _download(path)


def _download(path: Path) -> Response:
    """The file is read in one go, because a run may replace it at any time."""
    way = "inline" if path.suffix in (".html", ".svg", ".png") else "attachment"
    headers = {"Content-Security-Policy": FILE_POLICY, "Content-Disposition": f'{way}; filename="{path.name}"'}
    media_type = MEDIA_TYPES.get(path.suffix, "application/octet-stream")
    return Response(path.read_bytes(), headers=headers, media_type=media_type)
