"""Starting the servers. `make test-real` installs them and provides the network namespace."""

import json
import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from networks import FOLLOWS, wait_until
from seeding import Bluesky

INSTALLED = Path(os.environ.get("WALKCOUNT_REAL", ".real")).resolve()
NODE = INSTALLED / "node" / "bin" / "node"
# Nothing else listens in the namespace, so the ports can be fixed.
POSTGRES_PORT, PDS_PORT, JSON_SERVER_PORT = 5433, 2583, 3000


def pytest_sessionstart():
    if any(name != "lo" and is_up(name) for _, name in socket.if_nameindex()):
        pytest.exit("these servers must be kept off the network: run `make test-real`", 1)


def is_up(interface):
    shown = subprocess.check_output(["ip", "link", "show", "dev", interface, "up"], text=True)
    return bool(shown.strip())


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def postgres():
    initdb = Path(shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb")))
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    with TemporaryDirectory() as data:
        if user:
            shutil.chown(data, user)
        quiet = {"user": user, "cwd": data, "stdout": subprocess.DEVNULL}
        subprocess.run([initdb, "-D", data, "-U", "pg", "-A", "trust", "-N"], check=True, **quiet)
        settings = ["-p", str(POSTGRES_PORT), "-h", "127.0.0.1", "-k", data, "-F"]
        with running([initdb.resolve().with_name("postgres"), "-D", data, *settings], **quiet):
            ready = [initdb.resolve().with_name("pg_isready"), "-h", data, "-p", str(POSTGRES_PORT)]
            wait_until(lambda: subprocess.run(ready, **quiet).returncode == 0)
            yield f"postgresql://pg@127.0.0.1:{POSTGRES_PORT}/postgres"


@pytest.fixture(scope="session")
def bluesky(tmp_path_factory):
    # Node finds packages beside the script.
    script = shutil.copy(Path(__file__).with_name("bluesky.mjs"), INSTALLED)
    environment = os.environ | {"TMPDIR": str(tmp_path_factory.mktemp("pds"))}
    with ExitStack() as stack:
        command = [NODE, script, stack.enter_context(postgres()), str(PDS_PORT)]
        node = stack.enter_context(running(command, env=environment, stdout=subprocess.PIPE))
        started = json.loads(node.stdout.readline())
        appview, pds = (f"http://127.0.0.1:{port}" for port in (started["appview"], PDS_PORT))
        yield Bluesky(appview, pds, started["admin"])


@pytest.fixture(scope="session")
def json_server(tmp_path_factory):
    follows = [{"id": n, "from": a, "to": b} for n, (a, b) in enumerate(sorted(FOLLOWS), 1)]
    users = [
        {"id": n, "tags": ["odd", "x"] if n % 2 else []} for n in {n for f in FOLLOWS for n in f}
    ]
    folder = tmp_path_factory.mktemp("json-server")
    (folder / "db.json").write_text(json.dumps({"follows": follows, "users": users}))
    program = INSTALLED / "node_modules" / ".bin" / "json-server"
    flags = ["-H", "127.0.0.1", "-p", str(JSON_SERVER_PORT), "--ro", "--quiet"]
    with running([NODE, program, *flags, "db.json"], cwd=folder):
        wait_until(lambda: is_listening(JSON_SERVER_PORT))
        yield f"http://127.0.0.1:{JSON_SERVER_PORT}"
