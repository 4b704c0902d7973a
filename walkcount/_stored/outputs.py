"""The reports and exports inside a run directory, which `forget` must find again."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from walkcount._saving import write_errors

REPORT = "report.html"
EXPORTS = (("--trace", "trace.csv"), ("--graph", "subgraph.graphml"), ("--graph", "subgraph.csv"))
_USUAL = (REPORT, *(name for _, name in EXPORTS))
_LIST = "outputs.jsonl"


def note_outputs(directory: Path, paths: Iterable[Path | None]) -> None:
    """Record those that lie in the directory under a name of the user's choosing."""
    root, resolved = directory.resolve(), (path.resolve() for path in paths if path)
    names = {str(path.relative_to(root)) for path in resolved if path.is_relative_to(root)}
    if new := sorted(names - {*_names(directory)}):
        with write_errors(path := directory / _LIST):
            # A link may be a stranger's.
            if path.is_symlink():
                path.unlink()
            with path.open("a", encoding="ascii") as file:
                file.writelines(f"{json.dumps(name)}\n" for name in new)


def outputs(directory: Path) -> list[Path]:
    """Never a file outside the directory, whatever its list says. The list itself comes last."""
    paths, root = (directory / name for name in (*_names(directory), _LIST)), directory.resolve()
    return [path for path in paths if path.parent.resolve().is_relative_to(root)]


def _names(directory: Path) -> list[str]:
    names = list(_USUAL)
    with suppress(OSError):
        for line in (directory / _LIST).read_bytes().splitlines():
            with suppress(ValueError, RecursionError):
                names += [name] if isinstance(name := json.loads(line), str) else []
    return [name for name in names if "\0" not in name]
