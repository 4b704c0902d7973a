"""What the command does beyond the Python API: it always has a directory."""

import re
from dataclasses import replace
from pathlib import Path

from crawler.services import BUILT_IN
from crawler.store import Store
from walkcount._crawling.blocking import run_blocking
from walkcount._crawling.errors import public_errors
from walkcount._crawling.request import Request
from walkcount._crawling.session import Outcome, conduct
from walkcount._crawling.targets import target_of

_RUNS = Path("walkcount-runs")


def run_command(request: Request) -> Outcome:
    notes = []
    with public_errors():
        if request.directory is None:
            identity = target_of(request).identity
            place = identity.url.partition("://")[2]
            directory = _RUNS / re.sub(r"[^A-Za-z0-9.]+", "-", f"{identity.api}-{place}")[:120]
            request = replace(request, directory=directory)
            notes.append(f"keeping the answers in {directory}; --dir picks another place")
        elif request.offline and request.source is None and request.api is None:
            request = _with_stored_service(request, Path(request.directory).expanduser())
    return run_blocking(lambda interrupt: conduct(request, interrupt, notes))


def _with_stored_service(request: Request, directory: Path) -> Request:
    """An offline command need not name the built-in service that its directory was made for."""
    with Store(directory) as store:
        identity = store.identity
    if identity is None or identity.api not in BUILT_IN:
        return request
    return replace(request, source=identity.url, api=identity.api)
