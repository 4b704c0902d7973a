import gzip
import os
import signal
import socket
import threading

import httpx
import pytest

from tests.mockserver.bare import serve_process, star
from walkcount._cli import run
from walkcount._mock.serving import background_server
from walkcount._mockserver.faults import FAULTS


def test_it_serves_files_until_ctrl_c(tmp_path):
    (tmp_path / "edges.csv.gz").write_bytes(gzip.compress(b"1,2\n2,3\n"))
    (tmp_path / "labels.csv").write_text("id,country\n1,ES\n2,HK\n")
    arguments = ["serve", "edges.csv.gz", "--labels", "labels.csv", "--port", "0"]
    environment = os.environ | {"WALKCOUNT_MOCK_TOKEN": "made-up"}
    with (
        serve_process(arguments, cwd=tmp_path, env=environment) as (process, url),
        httpx.Client(base_url=url, trust_env=False) as client,
    ):
        assert client.get("/v1/users/2").status_code == 401
        profile = client.get("/v1/users/2", headers={"Authorization": "Bearer made-up"}).json()
        process.send_signal(signal.SIGINT)
        _, notes = process.communicate(timeout=60)
    assert profile == {"id": "2", "degree": 2, "attributes": {"country": "HK"}}
    assert process.returncode == 130
    assert notes.endswith(f"walkcount crawl {url} --start 2\n")
    assert "made-up" not in notes


def test_sigterm_ends_it_cleanly_with_a_request_in_flight():
    arguments = ["serve", "--generate", "50", "--port", "0", "--api", "github", "--latency", "1h"]
    with serve_process(arguments) as (process, url):
        with pytest.raises(httpx.ReadTimeout):
            httpx.get(f"{url}/user/1", timeout=httpx.Timeout(30, read=0.2), trust_env=False)
        process.terminate()
        _, notes = process.communicate(timeout=60)
    assert process.returncode == 0
    assert notes.endswith("--api github\n")


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("", 2, "GRAPH file or --generate"),
        ("empty.csv --generate 9", 2, "GRAPH file or --generate"),
        ("absent.csv", 1, "absent.csv"),
        ("empty.csv", 1, "empty.csv"),
        ("--generate 0", 2, "at least 4 nodes"),
        ("--generate 9 --directed", 2, "needs a GRAPH file"),
        ("--generate 9 --port 70000", 2, "--port"),
        ("--generate 9 --api steam", 2, "plain, bluesky, mastodon, github"),
        ("--generate 9 --page-size 0", 2, "--page-size"),
        ("--generate 9 --hidden 30", 2, "--hidden"),
        ("--generate 9 --latency 50", 2, "--latency"),
        ("--generate 9 --rate-limit 300", 2, "--rate-limit"),
        ("--generate 9 --fault flaky=0.1", 2, ", ".join(FAULTS)),
        ("--generate 9 --fault mixed", 2, "NAME=VALUE"),
        ("--generate 9 --fault mixed=10", 2, "share from 0 to 1"),
        ("--generate 9 --fault outage=0.5", 2, "whole number"),
        ("--generate 9 --fault remote-accounts=0.1", 2, "--api mastodon"),
    ],
)
def test_bad_input_gets_one_line(arguments, status, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty.csv").touch()
    assert run(["serve", "--port", "0", *arguments.split()]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_a_port_in_use_is_reported_before_the_file_is_read(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert run(["serve", "absent.csv", "--port", port]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert f"port {port}: address already in use" in line


def test_it_lists_its_faults(capsys):
    assert run(["serve", "--list-faults"]) == 0
    assert [line.split("=")[0] for line in capsys.readouterr().out.splitlines()] == list(FAULTS)


def test_a_background_server_leaves_no_thread_even_after_an_error():
    before = set(threading.enumerate())
    with pytest.raises(KeyError), background_server(star(2)):
        assert set(threading.enumerate()) > before
        raise KeyError
    assert set(threading.enumerate()) <= before
