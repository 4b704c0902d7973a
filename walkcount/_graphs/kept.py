"""Keeping a large generated graph, and its exact values, on disk for next time.

They go in WALKCOUNT_CACHE, or else in the user's cache folder. Deleting them changes no result, and
a folder that cannot be written to only costs the time again.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import BadZipFile

import numpy as np

from walkcount._estimators.arrays import Ints
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.quantities.table import result_keys


def cache_folder() -> Path:
    if chosen := os.environ.get("WALKCOUNT_CACHE"):
        return Path(chosen).expanduser()
    return Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "walkcount"


def kept_arrays(name: str | None, make: Callable[[], list[Ints]]) -> list[Ints]:
    if name is None:
        return make()
    path = cache_folder() / f"{name}.npz"
    with suppress(OSError, ValueError, EOFError, BadZipFile), np.load(path) as stored:
        return [stored[key] for key in stored.files]
    arrays = make()
    with suppress(OSError), _draft_of(path) as draft:
        np.savez(draft, *arrays)
    return arrays


def kept_values(
    name: str | None, network: object, groups: Groups, count: Callable[[], dict[str, float]]
) -> dict[str, float]:
    """`network` holds whatever else decides the values."""
    if name is None:
        return count()
    rules = groups.fingerprint, groups.within and groups.within.fingerprint
    question = repr((network, rules, groups.by, result_keys(groups, has_follows=True))).encode(
        errors="replace"
    )
    path = cache_folder() / f"{name}-{hashlib.sha256(question).hexdigest()[:16]}.json"
    with suppress(OSError, ValueError):
        return dict(json.loads(path.read_bytes()))
    values = count()
    with suppress(OSError), _draft_of(path) as draft:
        draft.write_text(json.dumps(values))
    return values


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """A file that takes the place of `path` only once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent) as scratch:
        yield Path(scratch, path.name)
        Path(scratch, path.name).replace(path)
