"""The errors that walkcount raises. Each message is one line that names the cause."""


class WalkcountError(Exception):
    """A run failed: a bad file, an unreachable service, a network that cannot be walked."""


class UsageError(WalkcountError, ValueError):
    """The arguments are wrong."""
