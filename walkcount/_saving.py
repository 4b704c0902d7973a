"""Writing a file so that a failure leaves the earlier one as it was."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._base.words import joined


def check_target(path: Path, suffixes: tuple[str, ...]) -> None:
    """Refuse, before any work is done, a path that cannot take a file of these kinds."""
    if path.suffix.lower() not in suffixes:
        choices = joined(suffixes, "or")
        raise UsageError(f"cannot tell the format of {path}: end its name with {choices}")
    with write_errors(path):
        if path.is_dir():
            raise UsageError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise UsageError(f"cannot write {path}: there is no folder {path.parent}")
        with _scratch_beside(path):
            pass


def inside(directory: Path, name: str, flag: str) -> Path:
    """A file to write in a run directory. A link there may be a stranger's, so it is removed.

    `flag` is how the user can name another place.
    """
    path = directory / name
    if not os.access(directory, os.W_OK):
        raise WalkcountError(f"cannot write {path}: the directory is read-only; give {flag} FILE")
    with write_errors(path):
        if path.is_symlink():
            path.unlink()
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft of the same name, which takes the place of `path` if nothing is raised."""
    with write_errors(path), _scratch_beside(path) as scratch:
        draft = Path(scratch, path.name)
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(os.path.realpath(path))


def make_folder(path: Path) -> None:
    with write_errors(path):
        path.mkdir(parents=True, exist_ok=True)


def _scratch_beside(path: Path) -> TemporaryDirectory[str]:
    # A rename is atomic only within one file system, so follow a link to where the file lives.
    return TemporaryDirectory(prefix=".walkcount-", dir=Path(os.path.realpath(path)).parent)


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WalkcountError(f"cannot write {path}: {error.strerror or error}") from error
