from itertools import count

import pytest

from walkcount._cli import run
from walkcount._evaluation import workers


@pytest.mark.parametrize(
    ("seconds", "jobs", "said"),
    [
        (69, 1, ["1 of 100 runs took 1 min 9 s, so the rest will take about 1 h 54 min"]),
        (69, 4, ["4 of 100 runs took 1 min 9 s, so the rest will take about 28 min"]),
        (3, 1, ["7 of 100 runs took 21 s, so the rest will take about 5 min"]),
        (0.5, 1, []),
    ],
)
def test_a_long_evaluation_is_forecast_once_and_early(monkeypatch, seconds, jobs, said):
    ended, notes = [0], []
    monkeypatch.setattr(workers, "monotonic", lambda: ended[-1])
    outcomes = (ended.append((index // jobs + 1) * seconds) or index for index in range(100))
    assert list(workers._forecasting(outcomes, 100, jobs, notes.append)) == list(range(100))
    assert [note.partition(";")[0] for note in notes] == said


def test_the_command_gives_the_forecast(monkeypatch, capsys):
    monkeypatch.setattr(workers, "monotonic", count(step=60).__next__)
    flags = ["--generate=300", "--budget=5", "--runs=3", "--jobs=1", "--method=srw1"]
    assert run(["evaluate", *flags]) == 0
    assert "the rest will take about 2 min" in capsys.readouterr().err
