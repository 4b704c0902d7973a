"""The command as a user meets it: mistakes, signals, a full disk."""

import json
import random
import signal
import socket
import subprocess
import sys
import time

import diskcache
import pytest

from tests.walkcount.crawling.support import GRAPH, requests_to
from walkcount._cli import run
from walkcount._crawl.api import crawl
from walkcount._mock.serving import background_server
from walkcount._stored.replaying import replay

# Each may have a request in flight. A run that stops at a step leaves the other one's unused.
WALKERS = 2


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(url, *more):
    return ["crawl", url, "--start", "0", "--json", *more]


def launched(url, *more, until):
    """A crawl in a process of its own, once the server has had `until` requests."""
    process = subprocess.Popen(
        [sys.executable, "-m", "walkcount", *command(url, "--dir", "run", *more)],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and requests_to(url) < until:
        time.sleep(0.05)
    return process


@pytest.mark.parametrize(
    ("more", "status", "complaint"),
    [
        ([], 1, "cannot reach"),
        (["--budget", "1"], 1, "cannot reach"),
        (["--budget", "0"], 2, "--budget must be at least 1"),
        (["--api", "twitter"], 2, "--api is one of"),
        (["--api", "absent.toml"], 2, "cannot read absent.toml"),
        (["--rate-limit", "fast"], 2, "CALLS/TIME"),
        (["--ties", "out"], 2, "--ties is one of"),
        (["--option", "x=1"], 2, "no option 'x'"),
        (["--offline"], 2, "--offline needs"),
    ],
)
def test_bad_input_gets_one_line(capsys, more, status, complaint):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        assert run(command(f"http://127.0.0.1:{unheard.getsockname()[1]}", *more)) == status
    out, err = capsys.readouterr()
    failure = json.loads(out)
    assert err.count("\n") == 1 and complaint in err
    assert failure["error"] in err and failure["exit_status"] == status
    assert (failure["estimates"], failure["warnings"]) == ({}, [])


def test_defaults_are_said_and_a_tiny_budget_is_warned_of(capsys, tmp_path):
    with background_server(GRAPH, faults={"island": 5}) as url:
        assert run(command(url, "--budget", "1")) == 0
        assert json.loads(capsys.readouterr().out)["warnings"][0]["code"] == "no_estimate"
        assert run(command(url)) == 0
    out, err = capsys.readouterr()
    assert "stopping at 1,000 calls" in err and "walkcount-runs/plain-127.0.0.1-" in err
    (directory,) = (tmp_path / "walkcount-runs").iterdir()
    assert run(["crawl", *command(url, "--offline", "--dir", str(directory))[2:]]) == 0
    assert capsys.readouterr().out == out


def test_an_outage_prints_the_result_so_far_and_how_to_resume(capsys):
    with background_server(GRAPH, faults={"outage": 30}) as url:
        assert run(command(url, "--patience", "0.2")) == 1
        out, err = capsys.readouterr()
        result = json.loads(out)
        assert (result["stopped"], result["calls"]["total"]) == ("unavailable", requests_to(url))
    assert result["steps"] > 20 and "Run the same command again" in err


def test_a_full_disk_loses_nothing(capsys, monkeypatch):
    class Cramped(diskcache.Cache):
        def __enter__(self):
            self._sql("PRAGMA max_page_count = 12")
            return self

    with background_server(GRAPH) as url:
        with monkeypatch.context() as patch:
            patch.setattr(diskcache, "Cache", Cramped)
            assert run(command(url, "--steps", "250")) == 1
        assert "the disk is full" in capsys.readouterr().err
        assert run(command(url, "--steps", "250")) == 0
        result, served = json.loads(capsys.readouterr().out), requests_to(url)
    unbroken = crawl(GRAPH, "0", steps=250)
    assert result["estimates"] == unbroken.to_dict()["estimates"]
    total, checks = result["calls"]["total"], result["spot_checks"]["calls"]
    assert unbroken.calls.total + WALKERS + 1 + checks >= total >= served


def test_ctrl_c_in_a_long_wait_prints_the_result_so_far(capsys):
    with background_server(GRAPH) as url:
        process = launched(url, "--rate-limit", "20/1h", until=20)
        assert run(command(url, "--dir", "run")) == 1
        assert replay("run").result.stopped == "running"
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert "another crawl is using run" in capsys.readouterr().err
    assert (process.returncode, result["stopped"]) == (130, "interrupted")
    assert result["calls"]["total"] == 20


def test_kills_cost_only_the_requests_in_flight():
    kills, moments = 2, random.Random(0)
    with background_server(GRAPH, page_size=10) as url:
        for _ in range(kills):
            process = launched(
                url, "--steps", "150", until=requests_to(url) + moments.randint(5, 30)
            )
            process.kill()
            process.communicate()
        result = crawl(url, "0", steps=150, directory="run")
        served = requests_to(url)
        unbroken = crawl(url, "0", steps=150)
    assert result.estimates == unbroken.estimates
    assert result.estimates["edges"].value
    lost = result.calls.total - result.spot_checks.calls - unbroken.calls.total
    assert served <= result.calls.total and lost <= WALKERS * kills + 1
