"""The programs in examples/ run, on public names alone."""

import ast
import subprocess
import sys

import pytest

import walkcount
from tests.support import EXAMPLES, example, irregular_graph
from walkcount._mock.serving import serving
from walkcount._mockserver.server import bind
from walkcount._options.fields import ServeOptions
from walkcount._options.parsing import Options


def printed_by(name):
    done = subprocess.run([sys.executable, EXAMPLES / name], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_it_is_short_and_uses_no_private_name(path):
    nodes = [*ast.walk(ast.parse(text := path.read_text()))]
    names = [getattr(node, field, "") or "" for node in nodes for field in ("module", "name")]
    assert not any("._" in name for name in names) and "walkcount._" not in text
    assert len(text.splitlines()) < 60


def test_the_service():
    assert [line[:15] for line in printed_by("in_a_service.py")] == ["Estimate(value="] * 2


def test_the_students_method():
    ours, theirs = (float(line.split()[2]) for line in printed_by("non_backtracking.py"))
    assert 0.5 < theirs / ours < 1.5


def test_the_monthly_job_speaks_only_of_a_change(tmp_path):
    def month(name, size):
        with bind("127.0.0.1", port) as listener, serving(irregular_graph(size), usual, listener):
            said = example("monthly").main(f"http://127.0.0.1:{port}", "0", str(tmp_path))
        max(tmp_path.iterdir()).rename(tmp_path / name)
        return said

    with bind("127.0.0.1", 0) as free:
        port, usual = free.getsockname()[1], Options(ServeOptions, {})
    assert month("2001-01-01", 80) is month("2001-02-01", 82) is None
    assert month("2001-03-01", 60).startswith("the edges have changed by -2")
    assert walkcount.load(tmp_path / "2001-01-01").estimates["nodes"].value == 80
