"""What a new user mistypes is taken, or gets its cause and the right form in one line."""

import json
import signal
from contextlib import contextmanager

import pytest

import walkcount
from tests.support import irregular_graph
from walkcount._cli import run
from walkcount._mock.serving import background_server
from walkcount._options.fields import CrawlOptions
from walkcount._options.parsing import Options

GRAPH = irregular_graph(400)


@pytest.fixture(scope="module")
def url():
    with background_server(GRAPH) as url:
        yield url


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("precision", "7%", 0.07),
        ("precision", "±2.5 %", 0.025),
        ("budget", "1,000", 1000),
        ("known_nodes", "2 500 000", 2_500_000),
        ("keep", "mature, views", ("mature", "views")),
    ],
)
def test_a_value_is_taken_as_people_write_it(name, text, value):
    assert Options(CrawlOptions, {name: text})[name] == value


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("crawl U --start 0 --budget 1.000", "as in 1000 or 1,000"),
        ("crawl U --start 0 --budget 1,00", "as in 1000"),
        ("crawl U --start 0 --precision 10", "as in 0.05"),
        ("crawl U --start 0 --dir ~no-such-user", "~/name"),
        ("crawl U --start 0 --api ~no-such-user.toml", "~/name"),
        *((f"{command} ~no-such-user", "~/name") for command in ("status", "report", "export")),
        ("compare ~no-such-user other", "~/name"),
        ("report run --output report.pdf", ".html"),
        ("crawl U/v1 --start 0", "/v1/v1/users/0/neighbors answered HTTP 404"),
    ],
)
def test_a_slip_is_one_line(url, arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(arguments.replace("U", url).split()) in (1, 2)
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line


def test_the_version_and_short_help(capsys):
    assert run(["--version"]) == 0
    assert capsys.readouterr().out == f"walkcount {walkcount.__version__}\n"
    assert run(["-h"]) == run(["crawl", "-h"]) == 0
    assert "--budget" in capsys.readouterr().out


def test_keep_says_when_it_had_nothing_to_store(url, capsys):
    walkcount.crawl(url, "0", budget=5, keep="colour")
    assert "--keep has stored no colour" in capsys.readouterr().err


def test_evaluate_gives_the_time_at_the_services_limit(capsys):
    command = ["evaluate", "--generate", "2000", "--api", "github", "--budget", "250", "--runs=1"]
    assert run(command) == 0
    assert "250 calls (3 min at the service's limit)" in capsys.readouterr().out
    assert run([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["runs"]["crossfit"]["mean_hours"] == 0.05


def interrupting(times):
    """An `on_progress` that presses Ctrl-C so many times."""
    left = iter(range(times))
    return lambda _: [signal.raise_signal(signal.SIGINT) for _ in left]


@pytest.mark.parametrize("times", [1, 2])
def test_ctrl_c_says_how_to_carry_on(url, times, tmp_path, monkeypatch, capsys):
    @contextmanager
    def display():
        yield interrupting(times)

    monkeypatch.setattr("walkcount._display.live.live_display", display)
    assert run(["crawl", url, "--start", "0", "--dir", str(tmp_path)]) == 130
    assert "run the same command to carry on" in capsys.readouterr().err


def test_an_interrupt_in_python_is_visible_and_can_be_raised(url, tmp_path, capsys):
    assert walkcount.crawl(url, "0", on_progress=interrupting(1)).stopped == "interrupted"
    assert "interrupted. Call it again" in capsys.readouterr().err
    with pytest.raises(KeyboardInterrupt):
        walkcount.crawl(
            url, "0", on_progress=interrupting(1), raise_interrupt=True, directory=tmp_path
        )
    assert "make the same call to carry on" in capsys.readouterr().err
    assert walkcount.load(tmp_path).stopped == "interrupted"


def test_a_quota_gives_the_time_to_go_in_a_wait_and_after_a_restart(tmp_path):
    def forecast(url):
        seen = []

        def watch(progress):
            if progress.wait_seconds > 60 and not seen:
                seen.append(progress.seconds_to_go)
                signal.raise_signal(signal.SIGINT)

        walkcount.crawl(url, "0", budget=300, directory=tmp_path, on_progress=watch)
        return seen[0] / 3600

    with background_server(GRAPH, rate_limit="30/1h") as url:
        assert [forecast(url), forecast(url)] == pytest.approx([9, 9], rel=0.05)


def test_an_attribute_that_was_not_stored_gets_its_cost_and_no_other_cause(url, tmp_path):
    before = walkcount.crawl(url, "0", budget=150, directory=tmp_path)
    after = walkcount.crawl(url, "0", offline=True, directory=tmp_path, groups="a:colour=red")
    [added] = [warning for warning in after.warnings if warning not in before.warnings]
    assert "not stored" in added.message and "about 150 more calls" in added.message


def test_a_refused_token_is_the_only_cause_given(capsys):
    with background_server(GRAPH, tokens=["right"]) as url:
        assert walkcount.crawl(url, "0", token="wrong").warnings == []
    assert "refused access" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("parameter", "key", "cause"),
    [("cursor", "nextCursor", "(its keys: next_cursor)"), ("after", "next_cursor", "`after`")],
)
def test_a_slip_in_the_paging_is_named(parameter, key, cause, tmp_path, capsys):
    (described := tmp_path / "api.toml").write_text(
        'name = "x"\nneighbors = {path = "/v1/users/{id}/neighbors", entries = "neighbors"}\n'
        f'paging = {{style = "cursor", parameter = "{parameter}", next = "{key}"}}'
    )
    with background_server(GRAPH, page_size=2) as url:
        run(["crawl", url, "--start=0", f"--api={described}", f"--dir={tmp_path / 'run'}"])
    said = " ".join("".join(capsys.readouterr()).split())
    assert cause in said and "exact" not in said
