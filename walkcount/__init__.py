"""Measure a social network through its rate-limited API, with error bars.

The names in `__all__` are the whole public API. Everything else, the packages `estimators`,
`crawler` and `mockserver` included, is private and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from walkcount._errors import UsageError, WalkcountError

if TYPE_CHECKING:
    from estimators.reading import Estimate
    from walkcount._crawling import acrawl, crawl
    from walkcount._evaluate import Evaluation, evaluate, exact
    from walkcount._result import Result

__all__ = [
    "Estimate",
    "Evaluation",
    "Result",
    "UsageError",
    "WalkcountError",
    "acrawl",
    "crawl",
    "evaluate",
    "exact",
]

# Loaded on first use, so that `walkcount --help` waits for no numerical or HTTP library.
_HOMES = {
    "Estimate": "estimators.reading",
    "Evaluation": "walkcount._evaluate",
    "Result": "walkcount._result",
    "acrawl": "walkcount._crawling",
    "crawl": "walkcount._crawling",
    "evaluate": "walkcount._evaluate",
    "exact": "walkcount._evaluate",
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'walkcount' has no attribute {name!r}")
        return getattr(importlib.import_module(_HOMES[name]), name)
