"""What an empty cache of compiled kernels adds to the first crawl after an install."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.quota import mock

CALLS = 2000


def measure(data: Path | None) -> str:
    with mock() as url, TemporaryDirectory() as folder:
        first, second = (_seconds(url, Path(folder), name) for name in ("first", "second"))
    return (
        f"With no kernel compiled, `walkcount crawl` of {CALLS:,} calls over loopback takes "
        f"**{first / second:.2f} times** as long as the next one."
    )


def _seconds(url: str, folder: Path, name: str) -> float:
    command = [sys.executable, "-m", "walkcount", "crawl", url, "--start", "0", "--index", "none"]
    command += ["--budget", str(CALLS), "--dir", str(folder / name)]
    environment, began = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}, time.monotonic()
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.monotonic() - began
