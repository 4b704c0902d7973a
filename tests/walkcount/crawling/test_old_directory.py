"""A directory of format 1 opens in every release, and its walks draw as they did."""

import json
import shutil
from pathlib import Path

import pytest

from tests.walkcount.crawling.support import pinned
from walkcount._crawling import crawl, replay

FIXTURE = Path(__file__).parents[2] / "fixtures" / "run-v1"
PINS = json.loads(FIXTURE.with_suffix(".json").read_text())
COMMANDS = [
    {"method": "srw1", "budget": 60, "groups": ["red:colour=red"]},
    {"method": "crossfit", "seed": 7, "budget": 350},
]


@pytest.mark.parametrize("number", [1, 2])
def test_a_stored_run_replays_and_resumes_on_its_own_path(tmp_path, number):
    directory = shutil.copytree(FIXTURE, tmp_path / "run")
    replayed = replay(directory, number)
    assert pinned(replayed) == PINS[number - 1]
    # The budget is spent, so nothing is sent to the port that the mock once had.
    url = replayed.service.removeprefix("plain at ")
    assert crawl(url, "0", directory=directory, **COMMANDS[number - 1]) == replayed.result
