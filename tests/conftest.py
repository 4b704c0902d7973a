import signal

import pytest


@pytest.fixture(autouse=True, scope="session")
def interruptible():
    """A shell starts a background job with Ctrl-C ignored, and tests that send it would hang."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
