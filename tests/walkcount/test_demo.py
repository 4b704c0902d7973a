import re
import signal
import tempfile
import threading
from contextlib import contextmanager
from functools import partial

import pytest

from walkcount._cli import run
from walkcount._mock import demo as _demo


@pytest.fixture(autouse=True)
def small_demo_that_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(_demo, "run_demo", partial(_demo.run_demo, nodes=2000, budget=900))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    threads = set(threading.enumerate())
    yield
    assert list(tmp_path.iterdir()) == []
    assert set(threading.enumerate()) <= threads


def test_it_prints_estimates_beside_the_truth_on_one_screen(capsys):
    assert run(["demo"]) == 0
    output = capsys.readouterr().out
    errors = dict(re.findall(r"^  (\S+) .* ([+-][\d.]+)%$", output, re.MULTILINE))
    assert {"nodes", "edges", "triangles", "avg_clustering", "edges[early,late]"} <= set(errors)
    assert all(abs(float(errors[name])) < 25 for name in ("nodes", "edges", "triangles"))
    assert re.search(r"^  registered .* 2,000 +[+-]", output, re.MULTILINE)
    assert "900 calls" in output
    assert len(output.splitlines()) <= 24


def test_ctrl_c_prints_the_result_so_far(monkeypatch, capsys):
    interrupts = iter([signal.SIGINT])

    @contextmanager
    def interrupting_display():
        yield lambda _: [signal.raise_signal(number) for number in interrupts]

    monkeypatch.setattr(_demo, "live_display", interrupting_display)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert run(["demo"]) == 130
    finally:
        signal.signal(signal.SIGINT, before)
    assert "Interrupted" in capsys.readouterr().out
