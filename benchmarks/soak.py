"""A long crawl under kills and every passing fault, beside a calm one of as many steps."""

import json
import random
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import httpx

from benchmarks.pages import table
from benchmarks.quota import mock
from walkcount._mockserver.faults import FAULTS

_NODES = 500_000
_WALK = ("--index", "none", "--start")
# The API, the calls of the calm crawl, and what it draws from.
_CASES = (
    ("bluesky", 10_000, ("--index", "service")),
    ("bluesky", 10_000, (*_WALK, "did:plc:" + "a" * 24)),
    ("plain", 3000, (*_WALK, "0")),
    ("mastodon", 3000, (*_WALK, "user0")),
    ("github", 3000, (*_WALK, "1")),
    ("github-graphql", 1000, ("--index", "service")),
)
_PILOT_CALLS = 1000
_KILLS = 10
# How often each fault that costs seconds strikes in a run of any length.
_STRIKES = {
    "dropped-socket": 20,
    "trickle": 10,
    "secondary-limit": 10,
    "empty-spells": 5,
    "proxy-404": 5,
}
# The faults that leave every list and count as it is, once a client has asked again.
_RATES = {
    "mixed": 0.02,
    "bad-gateway": 0.005,
    "cut-body": 0.005,
    "paging-limit": 200,
    "odd-resets": 0.3,
    "garbled-resets": 0.05,
    "no-limit-headers": 0.05,
    "short-pages": 0.03,
    "trailing-page": 0.03,
    "stale-cursors": 3000,
    "bad-cursor-500": 0.5,
    "always-next": 0.1,
    "clamped-pages": 0.1,
    "foreign-link": 0.1,
    "shared-names": 0.1,
    "renames": 0.1,
    "swapped-names": 0.1,
    "timeouts": 6,
    "partial-data": 0.01,
}


class _Outcome(NamedTuple):
    result: dict[str, Any]
    served: dict[str, Any]
    kills: int


def measure(data: Path | None) -> str:
    header = ["API", "Design", "Steps", "Calls, calm", "Calls, soaked", "Server's count", "Faults"]
    return table([*header, "Kills", "Estimates"], [_row(*case) for case in _CASES])


def _row(api: str, calls: int, design: Sequence[str]) -> list[str]:
    asked = ["--api", api, *design]
    served = ["--api", api, *(["--page-size", "20"] if api == "plain" else [])]
    with mock(*served, nodes=_NODES) as url:
        pilot = _crawl(url, asked, "--budget", _PILOT_CALLS).result
        steps = pilot["steps"] * calls // _PILOT_CALLS
        calm = _crawl(url, asked, "--steps", steps).result
    calls = calm["calls"]["total"]
    with mock(*served, "--rate-limit", "1000/2s", *_faults(api, calls), nodes=_NODES) as url:
        kills = sorted(random.Random(api).sample(range(100, calls), _KILLS))
        soaked = _crawl(url, asked, "--steps", steps, kills)
    result, server = soaked.result, soaked.served
    is_equal = all(result[key] == calm[key] for key in ("estimates", "warnings", "accounts"))
    figures = (steps, calls, result["calls"]["total"], server["requests"])
    row = [api, "walk" if "none" in design else "index"]
    row += [*(f"{n:,}" for n in (*figures, sum(server["faults"].values()), soaked.kills))]
    print(*row, is_equal, server["faults"], file=sys.stderr)
    return [*row, "equal" if is_equal else "**differ**"]


def _faults(api: str, calls: int) -> list[str]:
    rates = _RATES | {name: strikes / calls for name, strikes in _STRIKES.items()}
    fitting = (name for name in rates if api in (FAULTS[name].apis or (api,)))
    return [f"--fault={name}={rates[name]}" for name in fitting]


def _crawl(
    url: str, asked: list[str], rule: str, limit: int, kills: list[int] | None = None
) -> _Outcome:
    """Run one command, and again after killing it when the server has counted each of `kills`."""
    with TemporaryDirectory() as directory, httpx.Client(trust_env=False) as client:
        command = [sys.executable, "-m", "walkcount", "crawl", url, *asked, rule, str(limit)]
        command += ["--dir", directory, "--timeout", "5", "--json"]
        done = 0
        for due in kills or ():
            # A pipe that nobody reads would fill with the display, and stall the crawl.
            quiet = subprocess.DEVNULL
            with subprocess.Popen(command, stdout=quiet, stderr=quiet) as run:
                while (
                    run.poll() is None and client.get(f"{url}/_mock/stats").json()["requests"] < due
                ):
                    time.sleep(0.05)
                if run.poll():
                    raise RuntimeError(f"the crawl ended by itself, with status {run.returncode}")
                done += run.poll() is None
                run.kill()
        printed = subprocess.run(command, capture_output=True, check=True).stdout
        return _Outcome(json.loads(printed), client.get(f"{url}/_mock/stats").json(), done)


if __name__ == "__main__":
    print(measure(None))
