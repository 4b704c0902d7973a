"""A result names the release that computed it, and no two releases share a version."""

import json
import re
import shutil
from pathlib import Path

import walkcount
from tests.support import irregular_graph
from walkcount._cli import run

ROOT = Path(__file__).parents[1]


def numbers(version):
    return tuple(map(int, version.split(".")))


def test_the_version_is_above_that_of_every_release():
    headings = re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)
    released = [numbers(heading.split()[0]) for heading in headings if "unreleased" not in heading]
    assert numbers(walkcount.__version__) > max(released)


def test_every_result_names_this_release_and_not_the_one_that_crawled(tmp_path, capsys):
    old = str(shutil.copytree(ROOT / "tests/fixtures/run-c293062-graph", tmp_path / "old"))
    for command in (["status", old], ["report", old], ["compare", old, old]):
        assert run([*command, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["version"] == walkcount.__version__
    result = walkcount.crawl(irregular_graph(20))
    scores = walkcount.evaluate(irregular_graph(20), runs=1, jobs=1)
    assert result.version == scores.to_dict()["version"] == walkcount.__version__
    assert f"Version   walkcount {walkcount.__version__}" in repr(result)
