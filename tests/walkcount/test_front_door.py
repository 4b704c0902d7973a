import json
import subprocess
import sys
from pathlib import Path

import walkcount
from walkcount._cli import run
from walkcount._estimators.registry import all_methods
from walkcount._terminal import printable

HEAVY = {
    "numpy",
    "scipy",
    "igraph",
    "httpx",
    "fastapi",
    "pydantic",
    "matplotlib",
    "pyarrow",
    "dask",
}


def test_help_loads_no_heavy_library():
    script = "import sys, walkcount._cli as c; c.run(['--help']); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    for command in ("demo", "serve", "crawl", "evaluate", "exact", "plan", "report", "methods"):
        assert f"\n  {command} " in printed
    assert not HEAVY & set(printed.splitlines()[-1].split())


def test_every_public_name_loads_and_is_documented():
    manual = (Path(__file__).parents[2] / "docs/reference/python.md").read_text()
    assert all(getattr(walkcount, name).__doc__ for name in {*walkcount.__all__} - {"Stopped"})
    assert [name for name in walkcount.__all__ if name not in manual] == []
    assert not hasattr(walkcount, "Survey")


def test_methods_lists_the_registry_with_the_default_first(capsys):
    assert run(["methods", "--json"]) == 0
    assert list(json.loads(capsys.readouterr().out)) == list(all_methods())
    assert run(["methods"]) == 0
    assert capsys.readouterr().out.splitlines()[1].split()[0] == "crossfit"


def test_a_usage_error_is_one_harmless_line(capsys):
    assert run(["methods", "--no\x1b[2J\nsuch"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert line.isprintable()


def test_printable_keeps_letters_and_spells_out_controls():
    assert printable("año 東京\x1b[0m\n\u202e") == "año 東京\\x1b[0m\\n\\u202e"
