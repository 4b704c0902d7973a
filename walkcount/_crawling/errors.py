"""The border between the crawler's errors and the public ones."""

from collections.abc import Iterator
from contextlib import contextmanager

from crawler.errors import BadSettings, CrawlerError
from walkcount._errors import UsageError, WalkcountError
from walkcount._question import own_errors


@contextmanager
def public_errors() -> Iterator[None]:
    try:
        with own_errors():
            yield
    except BadSettings as error:
        raise UsageError(str(error)) from error
    except CrawlerError as error:
        raise WalkcountError(str(error)) from error
