"""Every `sh` and `python` example in the manual runs, in order, in a folder of its own."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from walkcount._cli import run
from walkcount._graphs.generate import service, triangle_closing
from walkcount._mock.serving import background_server

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SLOW = ("change.md", "publishing.md")
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def graph():
    return triangle_closing(3000, 0)


@pytest.fixture(scope="module")
def url(graph):
    with background_server(graph) as address:
        yield address


@pytest.fixture(scope="module")
def bluesky():
    with background_server(service(5000, 0), api="bluesky") as address:
        yield address


@pytest.fixture
def folder(graph, tmp_path, monkeypatch):
    edges = "".join(f"{a},{b}\n" for a, b in graph.arcs.edges().tolist())
    (tmp_path / "edges.csv").write_text(f"source,target\n{edges}")
    rows = zip(graph.ids, graph.attributes["country"], graph.attributes["age"], strict=True)
    labels = "".join(f"{node},{country or ''},{age or ''}\n" for node, country, age in rows)
    (tmp_path / "labels.csv").write_text(f"id,country,age\n{labels}")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.long] * (page.name in SLOW))
        for page in PAGES
        if EXAMPLE.search(page.read_text())
    ],
)
def test_examples_run(page, url, bluesky, folder):
    for language, text in EXAMPLE.findall(page.read_text()):
        code = text.replace("http://127.0.0.1:8000", url).replace("http://127.0.0.1:8001", bluesky)
        # That is enough for every figure that a page goes on to use.
        code = re.sub(r"--budget ([0-9]{4}|900)\b", "--budget 700", code)
        if language == "python":
            exec(compile(code, page.name, "exec"), {})
            continue
        commands = [shlex.split(line) for line in code.replace("\\\n", " ").splitlines() if line]
        # Plain commands run in this process, which saves a start-up each.
        if all(words[0] == "walkcount" and not {">", "|"} & set(words) for words in commands):
            assert [run(words[1:]) for words in commands] == [0] * len(commands), code
        else:
            subprocess.run(["bash", "-eo", "pipefail", "-c", code], check=True)


def test_the_readmes_mock_needs_no_file(tmp_path):
    [line] = re.findall(r"^walkcount serve [^#&\n]*", PAGES[0].read_text(), re.MULTILINE)
    command = [sys.executable, "-m", *line.split(), "--port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as mock:
        url = mock.stdout.readline()
        mock.terminate()
    assert url.startswith("http://127.0.0.1:")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings}

    for name, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), anchor
