"""The host that each token belongs to, so that one left in the environment reaches no other."""

import os
from functools import partial
from pathlib import Path

import platformdirs

from walkcount._base.errors import UsageError, WalkcountError

from ..http.redaction import digest


def bind(token: str, host: str) -> Path | None:
    """Refuse a host other than the token's first. Gives the file if this call made it."""
    path = platformdirs.user_state_path("walkcount", appauthor=False) / "tokens" / digest(token)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if is_new := not (path.exists() and path.read_bytes().strip()):
            # Of two crawls that append at once, the first line wins.
            with open(path, "a", encoding="utf-8", opener=partial(os.open, mode=0o600)) as file:
                file.write(f"{host}\n")
        first = path.read_text(encoding="utf-8", errors="replace").split()[0]
    except OSError as error:
        raise WalkcountError(
            f"cannot record the token's host in {path.parent}: {error.strerror}; make that "
            "writable, or name another place in XDG_STATE_HOME"
        ) from None
    if first != host:
        raise UsageError(
            f"the token belongs to {first}, where it was first sent, and is not sent to {host}; "
            f"unset or change WALKCOUNT_TOKEN, or to rebind the token delete {path}"
        )
    return path if is_new else None
