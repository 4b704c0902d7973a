"""How time and memory grow with the length of a run on the 2M-account follow graph."""

import os
import threading
import time
from pathlib import Path

from benchmarks.pages import table
from benchmarks.service import BLUESKY, LARGE
from walkcount._estimators.grouping.groups import Groups
from walkcount._evaluation.memory import spec_for
from walkcount._evaluation.trials import Trial, run_trial
from walkcount._graphs.generate import follows
from walkcount._graphs.simulation import Conditions, Simulation

# Runs by calls.
RUNS = {3000: 3, 30_000: 1, 300_000: 1}


def measure(data: Path | None) -> str:
    simulation = Simulation(follows(LARGE, 0), Conditions(**BLUESKY), Groups())
    truth = simulation.truth()
    run_trial(simulation, Trial(spec_for(simulation, budget=2000), 0))
    rows, before, idle = [], None, _resident_bytes()
    for calls, runs in RUNS.items():
        with _PeakMemory() as peak:
            began = time.process_time()
            for index in range(runs):
                [outcome] = run_trial(simulation, Trial(spec_for(simulation, budget=calls), index))
            seconds = (time.process_time() - began) / runs
        estimates = outcome.snapshot.estimates
        errors = ((estimates[k].value or 0) / truth[k] - 1 for k in ("nodes", "edges", "triangles"))
        growth, before = f"{seconds / before:.1f}×" if before else "", seconds
        memory = f"{(peak.bytes - idle) / 1e9:.2f} GB"
        rows.append([f"{calls:,}", growth, memory, ", ".join(f"{e:+.1%}" for e in errors)])
    header = ("Calls", "Time ÷ the row above", "Memory", "Error in nodes, edges, triangles")
    return table(header, rows) + (
        "\n\nIn memory, at Bluesky's prices. Memory is the peak resident size beyond the graph's. "
        "The errors are those of one run."
    )


def _resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


class _PeakMemory(threading.Thread):
    """Samples this process's size, since the kernel's own peak is that of loading the graph."""

    def __enter__(self) -> "_PeakMemory":
        self.bytes, self._done = _resident_bytes(), threading.Event()
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self.join()

    def run(self) -> None:
        while not self._done.wait(0.1):
            self.bytes = max(self.bytes, _resident_bytes())
