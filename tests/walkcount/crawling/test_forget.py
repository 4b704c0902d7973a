import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import walkcount
from tests.support import irregular_graph
from walkcount._cli import run
from walkcount._crawler.storage.store import Store
from walkcount._mock.serving import background_server

GRAPH = irregular_graph(400)
GRAPH = replace(GRAPH, ids=[f"zqxj{node}" for node in GRAPH.ids])
RELEASED = sorted(path.parent for path in Path(__file__).parents[2].rglob("walkcount.json"))


def test_no_account_is_left_and_compare_gives_what_it_gave(capsys):
    def compared():
        capsys.readouterr()
        assert run(["compare", "a", "b", "--json"]) == run(["compare", "a", "b"]) == 0
        return capsys.readouterr().out

    asked = {"budget": 300, "largest": 5, "audiences": "fans:zqxj1", "groups": "red:colour=red"}
    with background_server(GRAPH, hidden=0.1) as url:
        walkcount.crawl(url, "zqxj0", directory="a", method="srw1", budget=20)
        for name in "ab":
            result = walkcount.crawl(url, ["zqxj0", "zqxj-typo"], directory=name, **asked)
        walkcount.export("a")
        walkcount.export("a", sample="a/mine.parquet", largest="a/top.csv")
        assert run(["report", "a", "--largest", "5", "--charts", "a/charts"]) == 0
        assert run(["report", "a", "--largest", "5", "--json", "--output", "a/r.json"]) == 0
        Path("a/cache.db.damaged").write_text("zqxj1")
        before = compared()
        assert run(["forget", "a"]) == run(["forget", "b"]) == run(["forget", "b"]) == 0
        assert capsys.readouterr().err == ""
        files = [path for path in Path("a").rglob("*") if path.is_file()]
        assert {path.name for path in files} == {"forgotten.json", "lock", "walkcount.json"}
        assert not any(b"zqxj" in path.read_bytes() for path in files)
        assert compared() == before
        assert walkcount.load("b").estimates == result.estimates
        assert walkcount.load("a", 1).method == "srw1"
        for offline in (False, True):
            with pytest.raises(walkcount.UsageError, match="deleted by `walkcount forget`"):
                walkcount.crawl(url, "zqxj0", directory="a", offline=offline)


def test_figures_by_a_naming_attribute_go_too(tmp_path):
    named = replace(GRAPH, attributes={"handle": GRAPH.ids})
    assert "zqxj" in str(walkcount.crawl(named, by="handle", directory=tmp_path).to_dict())
    walkcount.forget(tmp_path)
    assert "zqxj" not in (tmp_path / "forgotten.json").read_text()


def test_nothing_but_our_own_files_is_deleted(tmp_path, capsys):
    walkcount.crawl(GRAPH, budget=20, directory="run")
    for name in ("run/notes.txt", "outside.txt"):
        Path(name).write_text("mine")
    Path("run/report.html").symlink_to("../outside.txt")
    Path("run/link").symlink_to("..")
    Path("run/outputs.jsonl").write_text(
        '"../outside.txt"\n"link/outside.txt"\n"forgotten.json"\n['
    )
    with Store(Path("run"), writable=True):
        assert run(["forget", "run"]) == 1
    assert run(["forget", "."]) == 2 and not Path("lock").exists()
    assert run(["forget", "run"]) == 0
    assert "may name accounts: notes.txt" in capsys.readouterr().err
    assert Path("run/notes.txt").exists() and Path("outside.txt").exists()
    assert walkcount.load("run").calls.total == 20


def test_with_no_dir_a_crawl_measures_afresh():
    with background_server(GRAPH) as url:
        crawl = ["crawl", url, "--start", "zqxj0", "--budget", "10"]
        assert run(crawl) == 0
        walkcount.forget(*Path("walkcount-runs").iterdir())
        assert run(crawl) == 0
    assert len([*Path("walkcount-runs").glob("*/cache.db")]) == 1


@pytest.mark.parametrize("directory", RELEASED, ids=lambda path: path.name)
def test_a_released_directory_can_be_forgotten(directory):
    before = walkcount.load(shutil.copytree(directory, "run"))
    walkcount.forget("run")
    assert walkcount.load("run").estimates == before.estimates
