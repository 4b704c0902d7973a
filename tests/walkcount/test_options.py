"""Each option is parsed once, and reaches its use from the command and from Python."""

import json
import warnings

import pandas
import pytest

import walkcount
from tests.support import irregular_graph
from walkcount._cli import run
from walkcount._mock.serving import serving
from walkcount._mockserver.server import bind
from walkcount._options.fields import CrawlOptions, ServeOptions
from walkcount._options.parsing import Options, declared

ROWS = "a,b,c\nann,bob,x\nbob,cy,x\ncy,ann,y\n"


def test_help_lists_every_option_and_no_repr_shows_a_token():
    assert all(f" {name}" in walkcount.crawl.__doc__ for name in declared(CrawlOptions))
    assert "s3cret" not in repr(Options(CrawlOptions, {"token": "s3cret"}))


def test_method_beside_methods_is_refused():
    with pytest.raises(walkcount.UsageError, match="not both"):
        walkcount.evaluate(irregular_graph(9), "srw1", method="crossfit")


@pytest.mark.parametrize("columns", ["a,b", "1, 2"])
def test_columns_name_a_tables_ends(tmp_path, capsys, columns):
    (path := tmp_path / "wide.csv").write_text(ROWS)
    assert run(["exact", str(path)]) != 0
    assert "--columns" in capsys.readouterr().err
    assert run(["exact", str(path), "--columns", columns, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["triangles"] == 1


def test_plan_takes_a_percentage(tmp_path, capsys):
    (path := tmp_path / "wide.csv").write_text(ROWS)
    flags = ["--columns", "a,b", "--epsilon", "20%", "--seconds", "0", "--json"]
    assert run(["plan", str(path), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["epsilon"] == 0.2


def test_crawl_gives_a_frames_notes_as_exact_does():
    def notes(function):
        frame = pandas.DataFrame({"source": ["a", "A", "b", "b"], "target": ["b", "b", "c", "b"]})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            function(frame)
        return [(str(one.message), one.filename) for one in caught if one.category is UserWarning]

    assert notes(walkcount.crawl) == notes(walkcount.exact) != []


def test_a_mock_of_another_graph_at_the_same_address_is_refused(tmp_path):
    def crawl(size, port, budget):
        options = Options(ServeOptions, {})
        with (
            bind("127.0.0.1", port) as socket,
            serving(irregular_graph(size), options, socket) as s,
        ):
            walkcount.crawl(s.url, "0", budget=budget, directory=tmp_path)
            return int(s.url.rpartition(":")[2])

    port = crawl(50, 0, 5)
    crawl(50, port, 10)
    with pytest.raises(walkcount.UsageError, match="the network that the server holds"):
        crawl(60, port, 15)
