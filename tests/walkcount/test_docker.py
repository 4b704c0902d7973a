"""No Docker engine is assumed: the files are checked, and their commands run on loopback."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import httpx
import pytest
import yaml

from tests.mockserver.bare import serve_process
from walkcount._cli import run
from walkcount._mock.serving import bind

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text(encoding="utf-8"))["services"]


def command(service, variables, swaps):
    """A service's arguments as Compose makes them, with the container's addresses swapped."""
    text = re.sub(
        r"\$\{(\w+):-([^}]*)\}",
        lambda match: variables.get(match[1], match[2]),
        SERVICES[service]["command"],
    )
    words = shlex.split(text)
    assert set(swaps) <= set(words)
    return [swaps.get(word, word) for word in words]


def is_healthy(url):
    kind, program, *arguments = SERVICES["mock"]["healthcheck"]["test"]
    assert (kind, program) == ("CMD", "python")
    assert "127.0.0.1:8000" in arguments[-1]
    arguments[-1] = arguments[-1].replace("127.0.0.1:8000", url.removeprefix("http://"))
    return subprocess.run([sys.executable, *arguments], capture_output=True).returncode == 0


def test_the_compose_file_fits_its_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    checked = subprocess.run([*check, COMPOSE], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_the_image_gets_everything_that_the_wheel_is_built_from():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    needed = {"pyproject.toml", "constraints.txt", project["project"]["readme"]}
    needed |= {*project["project"]["license-files"]}
    needed |= {*project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]}
    copies = re.findall(r"^COPY (.+) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    admitted = re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert set(" ".join(copies).split()) == set(admitted) == needed
    assert [name for name in needed if not (ROOT / name).exists()] == []


@pytest.mark.parametrize(
    ("variables", "shown"),
    [({}, "triangles"), ({"SERVE": "mine.csv", "CRAWL": "--start 7 --json"}, '"exhausted"')],
)
def test_the_services_commands_run(variables, shown, tmp_path, capsys):
    (tmp_path / "mine.csv").write_text("7,8\n8,9\n9,7\n")
    serve = command("mock", variables, {"0.0.0.0": "127.0.0.1", "8000": "0"})
    with serve_process(serve, cwd=tmp_path) as (_, url):
        assert is_healthy(url)
        assert httpx.get(f"{url}/_mock/stats", trust_env=False).json()["requests"] == 0
        swaps = {"http://mock:8000": url, "/runs/mock": str(tmp_path / "run")}
        assert run(command("crawler", variables, swaps)) == 0
    assert shown in capsys.readouterr().out.lower()
    assert any((tmp_path / "run").iterdir())


def test_the_health_check_fails_while_the_mock_is_loading():
    with bind("127.0.0.1", 0) as not_yet_listening:
        assert not is_healthy(f"http://127.0.0.1:{not_yet_listening.getsockname()[1]}")
