"""The clock that waits are measured on. Setting the computer's time does not move it."""

import time

# Linux and macOS stop `time.monotonic` while suspended, and each has a clock that runs on.
_RUNNING = getattr(time, "CLOCK_BOOTTIME", getattr(time, "CLOCK_MONOTONIC", None))
_STOPPING = getattr(time, "CLOCK_UPTIME_RAW", getattr(time, "CLOCK_MONOTONIC", None))


def now() -> float:
    """Seconds from an arbitrary moment, the time spent suspended included."""
    if _RUNNING is None or _STOPPING is None:
        return time.monotonic()
    return time.monotonic() + round(time.clock_gettime(_RUNNING) - time.clock_gettime(_STOPPING), 1)
