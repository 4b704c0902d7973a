import signal
import uuid

import pytest


@pytest.fixture(autouse=True)
def state_directory(tmp_path_factory, monkeypatch):
    """Each test binds tokens afresh, and none does so in the user's own state directory."""
    path = tmp_path_factory.getbasetemp() / f"state-{uuid.uuid4().hex}"
    monkeypatch.setenv("XDG_STATE_HOME", str(path))
    # platformdirs reads that variable only on some systems.
    monkeypatch.setattr("platformdirs.user_state_path", lambda name, **_: path / name)
    return path / "walkcount"


@pytest.fixture(autouse=True, scope="session")
def interruptible():
    """A shell starts a background job with Ctrl-C ignored, and tests that send it would hang."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def own_runs_folder(tmp_path_factory, monkeypatch):
    """An unfinished crawl keeps its answers under the working directory."""
    monkeypatch.chdir(tmp_path_factory.mktemp("cwd"))
