"""The errors that walkcount raises. Each message is one line that names the cause."""

from collections.abc import Iterator
from contextlib import contextmanager

from walkcount._crawler import errors as crawler
from walkcount._estimators import errors as estimators
from walkcount._mockserver import errors as mockserver


class WalkcountError(Exception):
    """A run failed: a bad file, an unreachable service, a network that cannot be walked."""


class UsageError(WalkcountError, ValueError):
    """The arguments are wrong."""


@contextmanager
def public_errors() -> Iterator[None]:
    """Turn the errors of the three inner packages into the public ones."""
    try:
        yield
    except (crawler.BadSettings, estimators.SettingsError, mockserver.SettingsError) as error:
        raise UsageError(str(error)) from error
    except (crawler.CrawlerError, estimators.WalkError) as error:
        raise WalkcountError(str(error)) from error
    except mockserver.ListenError as error:
        raise WalkcountError(f"{error}; choose another --port or --host") from error
