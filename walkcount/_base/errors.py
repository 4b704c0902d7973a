"""The one tree of errors. Each message is one line that names the cause.

WalkcountError      a run cannot begin, go on or be stored
    UsageError      the user's own input is wrong
    WalkError       the network is one that this walk cannot measure
"""


class WalkcountError(Exception):
    """A run failed: a bad file, an unreachable service, a network that cannot be walked."""


class UsageError(WalkcountError, ValueError):
    """The arguments are wrong."""


class WalkError(WalkcountError):
    """The walk leads nowhere."""
