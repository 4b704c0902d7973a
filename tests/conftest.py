import gc
import os
import signal
import uuid
from contextlib import nullcontext

import pytest

# Workers fill the cores already, and the threads of numpy's BLAS would spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A worker holds so many objects that collecting at the usual pace takes a tenth of its time.
gc.set_threshold(50_000, 20, 100)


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


@pytest.fixture(autouse=True)
def log_on_stderr(request):
    """As under the command. A test that takes `caplog` sees the library's own behaviour."""
    from walkcount._terminal import showing_log

    with nullcontext() if "caplog" in request.fixturenames else showing_log():
        yield
