"""Puts the app together from its guards, routes and pages, and serves it."""

import socket
from collections.abc import AsyncIterator, Callable, Collection
from contextlib import asynccontextmanager, closing, suppress
from pathlib import Path
from typing import Any

import uvicorn
from anyio import to_thread
from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from starlette.exceptions import HTTPException

from cobotshop.app import limits, routes
from cobotshop.app.errors import Refusal, refusal_of
from cobotshop.app.guards import Guards, answer_to
from cobotshop.app.store import Store, files_in
from cobotshop.app.workers import RunQueue, WarmWorker
from cobotshop.version import __version__
from shopfloor.errors import InputError
from shopfloor.wording import show

STATIC = Path(__file__).parent / "static"
REPORT_ASSETS = Path(__file__).parents[1] / "output" / "report" / "assets"
_EVERY_ADDRESS = ("0.0.0.0", "::")

_pages = APIRouter(include_in_schema=False)


@_pages.get("/")
def _front_page() -> Response:
    return _asset(STATIC, "index.html")


@_pages.get("/static/{name:path}")
def _static_file(name: str) -> Response:
    return _asset(STATIC, name)


@_pages.get("/report/{name}")
def _report_asset(name: str) -> Response:
    if name.endswith(".html"):  # These are templates.
        raise HTTPException(404)
    return _asset(REPORT_ASSETS, name)


def _asset(folder: Path, name: str) -> Response:
    if (path := files_in(folder).get(name)) is None:
        raise HTTPException(404)
    return FileResponse(path, media_type=routes.MEDIA_TYPES.get(path.suffix))


def _explain(_: Request, error: Exception) -> Response:
    match error:
        case RequestValidationError():
            finding = error.errors()[0]
            place = ".".join(map(str, finding["loc"][1:] if finding["type"] != "json_invalid" else ())) or "body"
            cause = finding["msg"][0].lower() + finding["msg"][1:]
            return answer_to(Refusal(422, cause, "Correct the request. /openapi.json describes it.", place))
        case HTTPException(__cause__=Refusal() as refusal):
            return answer_to(refusal)
        case HTTPException():
            return answer_to(Refusal(error.status_code, error.detail, "/openapi.json describes the API.", "request"))
    return answer_to(refusal_of(error))


def make_app(store: Store, token: str, *, workers: int, hosts: Collection[str] = ()) -> FastAPI:
    """`hosts` are the app's names beyond those of loopback."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        # Requests that wait for the reader each hold a thread, and must leave some for the pages.
        to_thread.current_default_thread_limiter().total_tokens = 3 * limits.WAITING_REQUESTS
        with closing(WarmWorker()) as reader, closing(RunQueue(store, workers)) as queue:
            app.state.services = routes.Services(store, queue, reader, workers)
            yield

    errors = (Refusal, InputError, OSError, RequestValidationError, HTTPException)
    handlers: dict[Any, Any] = dict.fromkeys(errors, _explain)
    # FastAPI's own pages of documentation load their scripts from a network.
    app = FastAPI(
        title="cobotshop",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lifespan,
        exception_handlers=handlers,
    )
    app.include_router(routes.router)
    app.include_router(_pages)
    app.add_middleware(Guards, token=token, hosts=hosts, any_address=any(name in hosts for name in _EVERY_ADDRESS))
    return app


def serve(
    data: Path, token: str, *, host: str, port: int, hosts: Collection[str], workers: int, ready: Callable[[str], None]
) -> None:
    """Serve until Ctrl-C. `ready` is called with the app's address once it takes connections."""
    with closing(Store(data)) as store, _listen(host, port) as listener:
        app = make_app(store, token, workers=workers, hosts=[host, *hosts])
        # The access log would hold the link's token.
        config = uvicorn.Config(
            app, access_log=False, log_level="warning", ws="none", proxy_headers=False, timeout_graceful_shutdown=3
        )
        name = "localhost" if host in _EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        with suppress(KeyboardInterrupt):
            ready(f"http://{name}:{listener.getsockname()[1]}/")
            uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    if not host:  # The system would take it for every address.
        raise InputError("the address is empty", "Leave it out, or name an address of this machine.", place="--host")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = f"cannot listen on port {port} of {show(host)} ({error.strerror or error})"
        raise InputError(cause, "Choose another --port or --host.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
