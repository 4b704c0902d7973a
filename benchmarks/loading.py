"""How long `walkcount serve` takes to load a large edge list, beside igraph's own reader."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import numpy as np
import pyarrow as pa
from pyarrow import csv

_EDGES, _NODES = 10_000_000, 1_000_000
_BATCH = 500_000
_REPEATS = 3
_IGRAPH = """
import sys, time, igraph
began = time.perf_counter()
graph = igraph.Graph.Read_Edgelist(sys.argv[1], directed=False)
print(time.perf_counter() - began)
"""


def measure(data: Path | None, edges: int = _EDGES, repeats: int = _REPEATS) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        _write_edges(path, edges)
        runs = [(*_igraph(path), *_serve(path)) for _ in range(repeats)]
    theirs, their_peak, ours, our_peak = np.median(runs, axis=0)
    return (
        "| Reader | Time, against igraph's | Peak memory |\n|---|---|---|\n"
        f"| igraph `Read_Edgelist` | 1.00 | {their_peak / 1e9:.2f} GB |\n"
        f"| `walkcount serve` | {ours / theirs:.2f} "
        f"| {our_peak / 1e9:.2f} GB |\n\n"
        f"A generated list of {edges:,} edges in random order among {_NODES:,} numbered nodes, "
        f"with hubs; medians of {repeats} alternating runs. `serve` is timed from its launch to "
        "its first neighbour list, imports included, and igraph over the one call.\n"
    )


def _write_edges(path: Path, edges: int) -> None:
    random = np.random.default_rng(0)
    options = csv.WriteOptions(include_header=False, delimiter=" ")
    with path.open("wb") as file:
        file.write(b"0 1\n")
        for written in range(1, edges, _BATCH):
            size = min(_BATCH, edges - written)
            hubs = (random.random(size) ** 2 * _NODES).astype(np.int64)
            csv.write_csv(
                pa.table({"a": hubs, "b": random.integers(_NODES, size=size)}), file, options
            )


def _igraph(path: Path) -> tuple[float, int]:
    with _launch("-c", _IGRAPH, str(path)) as process:
        return float(_first_line(process)), _peak_bytes(process)


def _serve(path: Path) -> tuple[float, int]:
    began = time.perf_counter()
    with _launch("-m", "walkcount", "serve", str(path), "--port", "0") as process:
        try:
            url = f"{_first_line(process)}/v1/users/0/neighbors"
            httpx.get(url, timeout=60, trust_env=False).raise_for_status()
            seconds = time.perf_counter() - began
        finally:
            process.terminate()
        return seconds, _peak_bytes(process)


def _launch(*arguments: str) -> subprocess.Popen[str]:
    return subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True)


def _first_line(process: subprocess.Popen[str]) -> str:
    if line := process.stdout and process.stdout.readline().strip():
        return line
    raise RuntimeError("the reader ended without an answer")


def _peak_bytes(process: subprocess.Popen[str]) -> int:
    """Wait for the process. Its peak counts ours at the launch, so it can only be too high."""
    peak = os.wait4(process.pid, 0)[2].ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


if __name__ == "__main__":
    print(measure(None))
