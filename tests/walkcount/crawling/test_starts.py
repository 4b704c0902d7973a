"""Several starts: their numbers, their cost, and those that cannot be read."""

import itertools
import json

import networkx as nx
import pytest

import walkcount
from tests.crawler.support import drawing, target
from tests.support import irregular_graph
from tests.walkcount.crawling.support import requests_to
from walkcount._cli import run
from walkcount._graphs.files.id_lists import read_starts
from walkcount._graphs.simulation import Conditions, hidden_accounts
from walkcount._mock.serving import background_server
from walkcount._report.paragraph import method_paragraph, shown_settings
from walkcount._stored.reading import status_of
from walkcount._stored.replaying import replay

GRAPH = irregular_graph(400)
IS_HIDDEN = hidden_accounts(GRAPH, Conditions(hidden=0.1))
HIDDEN, OTHER_HIDDEN = IS_HIDDEN.nonzero()[0][:2].tolist()
A, B, C = (~IS_HIDDEN).nonzero()[0][[9, 3, 20]].tolist()


@pytest.fixture(scope="module")
def github():
    with background_server(GRAPH, api="github") as url:
        yield url


@pytest.fixture(scope="module")
def bluesky():
    with background_server(GRAPH, api="bluesky", hidden=0.1) as url:
        yield url


@pytest.fixture(scope="module")
def plain():
    with background_server(GRAPH, hidden=0.1) as url:
        yield url


def said(result):
    return {warning.code: warning for warning in result.warnings}


@pytest.mark.parametrize("index", ["none", "service"])
def test_starts_are_the_first_accounts_and_each_is_looked_up_once(github, tmp_path, capsys, index):
    (file := tmp_path / "starts.csv").write_text("login\nnobody\n8\n@User3\nuser20\n")
    study, before = tmp_path / "study", requests_to(github)
    command = ["crawl", github, "--api=github", f"--index={index}", f"--dir={study}", "--json"]
    command += ["--start=user7", "--start=https://github.com/user3"]

    def crawl(*more):
        assert run([*command, *more]) == 0
        return json.loads(capsys.readouterr().out)

    # The budget ends among the five lookups, and a larger one makes only the other three.
    assert crawl(f"--starts={file}", "--budget=2")["calls"]["total"] == 2
    assert crawl(f"--starts={file}", "--budget=5")["calls"]["profiles"] == 5
    result = crawl(f"--starts={file}", "--budget=25")
    assert replay(study).ids[:3] == ["8", "4", "21"]
    assert result["accounts"]["starts"] == 3 and "3 starts" in result["measured"]
    assert "'@nobody'" in said(walkcount.load(study))["unreadable_start"].message

    assert crawl(f"--starts={file.rename(tmp_path / 'other.txt')}", "--budget=25") == result
    assert run(["crawl", "--offline", f"--dir={study}", "--budget=25", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["estimates"] == result["estimates"]
    assert requests_to(github) - before == result["calls"]["total"] == 25
    assert len(status_of(study).runs) == 1


def test_a_lone_start_is_stored_as_ever_however_it_is_given(plain, tmp_path):
    for given in ({"start": A}, {"start": [A, str(A)]}, {"starts": [A]}):
        walkcount.crawl(plain, budget=3, directory=tmp_path, **given)
    walkcount.crawl(plain, [A, B], budget=3, directory=tmp_path)
    one, two = (one.settings for one in status_of(tmp_path).runs)
    assert (one["start"], "starts" in one, two["starts"]) == (str(A), False, [str(A), str(B)])


@pytest.mark.parametrize(("index", "count"), [("none", 2), ("service", 3)])
def test_no_start_is_named_in_what_is_shared(bluesky, tmp_path, index, count):
    names = ["nobody.test", *(f"user{node}.test" for node in (HIDDEN, A, B))]
    study, copy = tmp_path / "study", tmp_path / "copy"
    result = walkcount.crawl(bluesky, names, api="bluesky", index=index, budget=40, directory=study)
    warning, replayed = said(result)["unreadable_start"], replay(study)
    assert warning.message.startswith("2 of the 4 starts") and names[1] in warning.message
    assert result.accounts.starts == count and f"{count} starts" in method_paragraph(replayed)

    assert run(["export", str(study), "--pseudonymous", str(copy)]) == 0
    copied = walkcount.load(copy)
    assert (copied.estimates, copied.steps) == (result.estimates, result.steps)
    assert said(copied)["unreadable_start"].publishable == warning.publishable
    shared = f"{method_paragraph(replayed)} {shown_settings(replayed.settings)}"
    shared += b"".join(path.read_bytes() for path in copy.iterdir()).decode("latin-1")
    assert not [name for name in (*names, *replayed.ids[:count]) if name in shared]


def test_a_list_shows_a_start_to_be_unreadable_where_nothing_is_looked_up():
    lists = {0: [1], 1: [0], 2: None, 3: []}
    result = walkcount.crawl(lists.__getitem__, [2, 0, 4, 3], index=range(5))
    assert "'2', '4', '3'" in said(result)["unreadable_start"].message
    assert result.estimates["edges"].value == 1


def test_with_no_readable_start_the_error_is_a_lone_starts(bluesky, tmp_path):
    def crawl(*names):
        walkcount.crawl(bluesky, names, api="bluesky", directory=tmp_path)

    for _ in range(2):
        before = requests_to(bluesky)
        with pytest.raises(walkcount.WalkcountError, match=r"account 'no\.test' does not exist"):
            crawl("no.test", "nor.test")
        assert requests_to(bluesky) - before == 2
    with pytest.raises(walkcount.WalkcountError, match="hides its list"):
        crawl(f"user{HIDDEN}.test", f"user{OTHER_HIDDEN}.test")


def test_only_the_last_starts_refused_list_ends_a_walk(plain, tmp_path):
    async def read_both(fetcher, _):
        for name in ("no", "nor"):
            await fetcher.start(name)
        assert (await fetcher.neighbours("no")).status == "gone"
        await fetcher.neighbours("nor")

    with pytest.raises(walkcount.WalkcountError, match="'nor' does not exist, or the URL"):
        drawing(tmp_path, target(plain, ["no", "nor"]), read_both)


def test_far_starts_with_alike_ids_are_not_taken_for_one_account():
    ring = nx.relabel_nodes(nx.cycle_graph(60), {0: "Ann", 30: "ann"})
    result = walkcount.crawl(ring, ["Ann", 29, "ann"])
    assert (result.estimates["nodes"], result.warnings) == (walkcount.Estimate(60, 60, 60), [])


def test_two_spellings_of_a_start_are_merged_once_the_lists_prove_it():
    def ring(name):
        return [f"n{(int(name[1:]) + step) % 12}" for step in (-1, 1)]

    result = walkcount.crawl(ring, ["N6", "n0", "n6"])
    assert (result.estimates["nodes"].value, result.accounts.starts) == (12, 2)


def test_a_function_gets_numbers_from_a_file_and_a_tuple_may_be_one_node(tmp_path):
    (file := tmp_path / "starts.txt").write_text("3\n5\n")
    result = walkcount.crawl(lambda node: [(node - 1) % 9, (node + 1) % 9], starts=file)
    assert (result.estimates["edges"].value, result.accounts.starts) == (9, 2)
    grid = nx.grid_2d_graph(3, 3)
    counts = [walkcount.crawl(grid, start).accounts.starts for start in ((0, 1), [(0, 1), (2, 2)])]
    assert counts == [1, 2]


@pytest.mark.parametrize(
    ("source", "given", "complaint"),
    [
        (GRAPH, {"start": itertools.count()}, "at most 1,000 starts"),
        (GRAPH, {"start": [1, 2], "method": "srw1"}, "srw1 walks from one start, not 2"),
        (GRAPH, {"start": [1, "x"]}, "no node 'x'"),
        (GRAPH, {"start": []}, "list of starts is empty"),
        (GRAPH, {"starts": "ann"}, "there is no file 'ann'"),
        (GRAPH, {"starts": 3}, "--starts is a file of accounts"),
        (len, {"start": [1, "x"]}, "all whole numbers or all text"),
        (None, {"start": ["@a@x.test", "https://y.test/@b"], "api": "mastodon"}, "different serv"),
    ],
)
def test_wrong_starts_are_refused(source, given, complaint):
    with pytest.raises(walkcount.UsageError, match=complaint):
        walkcount.crawl(source, **given, offline=True)


def test_a_file_may_mix_every_way_of_naming_an_account(tmp_path):
    names = ["ann", *map(str, range(30)), "did:plc:x", "@bob@x.test", "https://x.test/@cy"]
    (file := tmp_path / "starts.csv").write_text("\r\n".join(names), encoding="utf-16")
    assert read_starts(file) == names
    file.write_text('My seed accounts\n\nProfile URL;\n"ann";\n7.0;\n')
    assert read_starts(file) == ["ann", "7"]


def test_starts_with_commas_between_them_are_refused_before_any_call(bluesky, capsys):
    sent = requests_to(bluesky)
    assert run(["crawl", bluesky, "--api", "bluesky", "--start", "user1.test,user2.test"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "repeat --start" in line and requests_to(bluesky) == sent


def test_where_ids_may_hold_commas_only_a_refusal_says_to_repeat_the_flag(plain):
    graph = nx.cycle_graph(["a,b", "c", "d"])
    assert walkcount.crawl(graph, "a,b", budget=9).estimates["nodes"].value == 3
    for source in (plain, graph, lambda _: None):
        with pytest.raises(walkcount.WalkcountError, match="repeat --start"):
            walkcount.crawl(source, "c,d", budget=9)
        with pytest.raises(walkcount.WalkcountError) as refusal:
            walkcount.crawl(source, "e", budget=9)
        assert "repeat" not in str(refusal.value)
