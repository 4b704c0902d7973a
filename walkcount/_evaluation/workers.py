"""Spreading trials over this machine's cores or a Dask cluster. Either gives the same outcomes."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from time import monotonic
from typing import Any

from walkcount._base.errors import UsageError, WalkcountError
from walkcount._base.words import duration
from walkcount._evaluation.trials import Outcome, Trial, run_trial
from walkcount._graphs.simulation import Simulation

_CONNECT_SECONDS = 10
_WORKER_WAIT_SECONDS = 60
# Before this, the time has gone mostly to starting the workers.
_SECONDS_TO_FORECAST = 20
_LONG_SECONDS = 60
# The runs already fill the cores; threaded linear algebra inside each would only fight for them.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

OnNote = Callable[[str], object] | None

_worker_simulation: Simulation


def run_locally(
    simulation: Simulation, trials: Sequence[Trial], jobs: int | None, on_note: OnNote = None
) -> Iterator[list[Outcome]]:
    # Unlike multiprocessing, loky works in a notebook and in a script with no main guard.
    import loky

    jobs = min(jobs or loky.cpu_count(), len(trials))
    if jobs == 1:
        outcomes = (run_trial(simulation, trial) for trial in trials)
        yield from _forecasting(outcomes, len(trials), jobs, on_note)
        return
    # loky takes a long run's memory for a leak and restarts the worker, which loses nothing.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped)", UserWarning, "loky")
    pool = loky.ProcessPoolExecutor(
        jobs, initializer=_start_worker, initargs=(simulation,), env=_ONE_THREAD
    )
    try:
        # Futures are not cancelled on the way out, as `map` would: killing the workers ends them.
        futures = [pool.submit(_run_in_worker, trial) for trial in trials]
        yield from _forecasting((one.result() for one in futures), len(trials), jobs, on_note)
    except loky.BrokenProcessPool as error:
        raise WalkcountError("a worker died, perhaps for lack of memory; try --jobs 1") from error
    finally:
        pool.shutdown(kill_workers=True)


def run_on_cluster(
    simulation: Simulation, trials: Sequence[Trial], address: str, on_note: OnNote = None
) -> Iterator[list[Outcome]]:
    with _connect(address) as client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except TimeoutError as error:
            raise WalkcountError(f"the scheduler at {address} has no worker") from error
        if missing := [w for w, found in client.run(_has_walkcount()).items() if not found]:
            raise WalkcountError(f"walkcount is not installed on the Dask worker {missing[0]}")
        [shared] = client.scatter([simulation], broadcast=True, hash=False)
        futures = [client.submit(run_trial, shared, trial, pure=False) for trial in trials]
        threads = sum(client.nthreads().values())
        yield from _forecasting((one.result() for one in futures), len(trials), threads, on_note)


def _forecasting(
    outcomes: Iterable[list[Outcome]], total: int, workers: int, on_note: OnNote
) -> Iterator[list[Outcome]]:
    """Pass the outcomes on, and say once how long the rest will take, if that is long."""
    began = monotonic()
    for done, outcome in enumerate(outcomes, 1):
        # The workers' runs end at about the same time, so only a whole batch shows the speed.
        if on_note and not done % workers and (spent := monotonic() - began) > _SECONDS_TO_FORECAST:
            if (left := spent / done * (total - done)) > _LONG_SECONDS:
                on_note(
                    f"{done:,} of {total:,} runs took {duration(spent)}, so the rest will take "
                    f"about {duration(round(left / 60) * 60)}; fewer --runs take less"
                )
            on_note = None
        yield outcome


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise UsageError('--scheduler needs Dask: pip install ".[dask]" in a clone') from error
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise WalkcountError(f"no Dask scheduler answers at {address}") from error


def _has_walkcount() -> Any:
    # A nested function travels by value, so it runs even where this package cannot be imported.
    def look() -> bool:
        from importlib.util import find_spec

        return find_spec("walkcount") is not None

    return look


def _start_worker(simulation: Simulation) -> None:
    import signal

    # Ctrl-C reaches the whole process group; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    global _worker_simulation
    _worker_simulation = simulation


def _run_in_worker(trial: Trial) -> list[Outcome]:
    return run_trial(_worker_simulation, trial)
