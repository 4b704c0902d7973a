"""A damaged directory, kernel cache or output gives a result or one clear line."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from tests.support import celebrity_graph, long
from walkcount import crawl, load
from walkcount._cli import run
from walkcount._estimators.compiling import kernel
from walkcount._mock.serving import background_server

ASKED = {"api": "bluesky", "groups": "red:colour=red", "steps": 12}
ODD_VALUES = [None, -1, 10**30, 0.5, "", "x", [], [[]], [1, 2, 3], {}, {"x": None}, True]


@pytest.fixture(scope="module")
def url():
    with background_server(celebrity_graph(150), api="bluesky") as address:
        yield address


@pytest.fixture(scope="module")
def stored(url, tmp_path_factory):
    directory = tmp_path_factory.mktemp("stored")
    return directory, crawl(url, "user5.test", directory=directory, **ASKED)


def edit(directory, statement, *values):
    with closing(sqlite3.connect(directory / "cache.db")) as database, database:
        return database.execute(statement, values).fetchall()


def damage_a_record(directory, pick):
    rows = edit(directory, "SELECT key, value FROM Cache ORDER BY key")
    kind = pick(sorted({key.partition("/")[0] for key, _ in rows}))
    key, value = pick([row for row in rows if row[0].partition("/")[0] == kind])
    way = pick(["a field", "a field", "cut", "no text", "lost"])
    if way == "lost":
        edit(directory, "DELETE FROM Cache WHERE key = ?", key)
        return
    if way == "a field":
        record = holder = json.loads(value)
        while holder:
            name = pick(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (holder[name] and isinstance(holder[name], dict | list)) or pick([0, 0, 1]):
                holder[name] = pick(ODD_VALUES)
                break
            holder = holder[name]
        value = json.dumps(record).encode()
    else:
        value = value[: len(value) // 2] if way == "cut" else pick([None, 7, b"\xff\0"])
    edit(directory, "UPDATE Cache SET value = ? WHERE key = ?", value, key)


def damage_a_file(directory, pick):
    path = directory / pick(["cache.db"] * 6 + ["walkcount.json", "lock", "cache.db-wal"])
    data = path.read_bytes() if path.exists() else b""
    at, size = pick(range(len(data) + 1)), pick([1, 100, 4096])
    filled = data[:at] + pick([b"\0", b"\xff", b"A"]) * size + data[at + size :]
    path.write_bytes(pick([filled, filled, filled, data[:at], b""]))


def check_every_command(url, directory, whole, capsys):
    again = [url, "--api", "bluesky", "--start", "user5.test", "--group", "red:colour=red"]
    for command in (
        ["status", directory, "--as-stored"],
        ["report", directory, "--json"],
        ["export", directory, "--graph", directory / "graph.csv"],
        ["export", directory, "--pseudonymous", directory.with_name("copy")],
        ["compare", directory, whole],
        ["crawl", *again, "--steps", "12", "--dir", directory],
    ):
        status, lines = run([*map(str, command)]), capsys.readouterr().err.splitlines()
        assert status == 0 or (status in (1, 2) and lines[-1].startswith("walkcount: "))


@pytest.mark.parametrize("examples", [12, long(400)])
def test_every_command_works_or_gives_one_line(url, stored, capsys, examples):
    @seed(0)
    @settings(
        max_examples=examples, deadline=None, database=None, suppress_health_check=HealthCheck
    )
    @given(st.randoms(use_true_random=True))
    def check(source):
        with TemporaryDirectory() as scratch:
            directory = Path(shutil.copytree(stored[0], Path(scratch, "run")))
            source.choice([damage_a_record, damage_a_record, damage_a_file])(
                directory, source.choice
            )
            check_every_command(url, directory, stored[0], capsys)

    check()


@pytest.mark.parametrize("key", ["list/%", "profile/%", "run/1", "ledger/1", "service", "doubts"])
def test_a_damaged_record_costs_that_record(url, stored, tmp_path, key):
    directory, before = shutil.copytree(stored[0], tmp_path / "run"), stored[1]
    first = "SELECT min(rowid) FROM Cache WHERE key LIKE ?"
    edit(directory, f"UPDATE Cache SET value = '?' WHERE rowid = ({first})", key)
    if key.endswith("%"):
        assert "damaged_records" in [warning.code for warning in load(directory).warnings]
    after = crawl(url, "user5.test", directory=directory, **ASKED)
    assert (after.estimates, after.warnings) == (before.estimates, before.warnings)
    assert 0.7 * before.calls.total <= after.calls.total <= before.calls.total + 6


@pytest.mark.parametrize(
    ("key", "path", "value"),
    [
        ("figures/%/needs/0", "$[0][0]", {}),
        ("figures/%/needs/0", "$[0][1][0]", -1),
        ("figures/%/needs/0", "$[0][1][0]", 10**30),
        ("ledger/1", "$.total", 10**30),
        ("run/1", "$.marks[0][1]", 10**30),
        ("run/1", "$.layout", {}),
        ("run/1", "$.layout.profile_batch", -1),
        ("run/1", "$.asked.groups", [1]),
        ("run/1", "$.settings.start", ""),
        ("start/%", "$.at", 10**12),
    ],
)
def test_a_value_out_of_range_gives_no_traceback(url, stored, tmp_path, capsys, key, path, value):
    directory = shutil.copytree(stored[0], tmp_path / "run")
    changed = "CAST(json_set(CAST(value AS TEXT), ?, json(?)) AS BLOB)"
    statement = f"UPDATE Cache SET value = {changed} WHERE key LIKE ? RETURNING key"
    assert edit(directory, statement, path, json.dumps(value), key)
    check_every_command(url, directory, stored[0], capsys)


def test_a_damaged_database_gives_up_what_can_be_read(url, stored, tmp_path, capsys):
    directory, before = shutil.copytree(stored[0], tmp_path / "run"), stored[1]
    [(root,)] = edit(directory, "SELECT rootpage FROM sqlite_master WHERE name = 'Cache_key_raw'")
    with (directory / "cache.db").open("r+b") as file:
        file.seek((root - 1) * 4096)
        file.write(b"\xff" * 4096)
    assert run(["report", str(directory), "--json"]) == 1
    assert "salvages what can be read" in capsys.readouterr().err
    assert crawl(url, "user5.test", directory=directory, **ASKED) == before


def test_a_kernel_is_compiled_anew_if_its_cache_is_damaged(tmp_path, monkeypatch):
    def double(number):
        return 2 * number

    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert kernel(double)(2) == 4
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert kernel(double)(3) == 6
    assert index.stat().st_size
    index.unlink()
    index.mkdir()
    assert kernel(double)(4) == 8


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_output_is_one_line_and_a_closed_one_no_failure():
    command = [sys.executable, "-m", "walkcount", "--version"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (
        1,
        "walkcount: cannot write the output: No space left on device\n",
    )
    command[3:] = ["exact", "--generate", "30", "--json"]
    done = subprocess.run(command, stdout=subprocess.PIPE, preexec_fn=lambda: os.close(2))
    assert json.loads(done.stdout)["nodes"] == 30


def test_a_value_too_large_for_a_variance_is_unknown():
    values = {0: 1e308, 1: 1e308}
    result = crawl(
        lambda node: [(node + 1) % 6, (node - 1) % 6],
        0,
        attributes=lambda node: {"score": values.get(node, 4)},
        means="score",
    )
    assert result.estimates["mean[score]"].value == 4
