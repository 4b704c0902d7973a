"""Measure a social network through its rate-limited API, with error bars.

The names in `__all__` are the whole public API. Everything else is private and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from walkcount._base.errors import UsageError, WalkcountError

if TYPE_CHECKING:
    from walkcount._crawl.api import acrawl, crawl
    from walkcount._display.comparison import Comparison
    from walkcount._display.result import Result
    from walkcount._estimators.estimates import Estimate
    from walkcount._evaluation.api import evaluate, exact
    from walkcount._evaluation.scores import Evaluation
    from walkcount._stored.comparing import compare
    from walkcount._stored.reading import load

    __version__: str

__all__ = [
    "Comparison",
    "Estimate",
    "Evaluation",
    "Result",
    "UsageError",
    "WalkcountError",
    "acrawl",
    "compare",
    "crawl",
    "evaluate",
    "exact",
    "load",
]

# Loaded on first use, so that `walkcount --help` waits for no numerical or HTTP library.
_HOMES = {
    "Comparison": "walkcount._display.comparison",
    "Estimate": "walkcount._estimators.estimates",
    "Evaluation": "walkcount._evaluation.scores",
    "Result": "walkcount._display.result",
    "acrawl": "walkcount._crawl.api",
    "compare": "walkcount._stored.comparing",
    "crawl": "walkcount._crawl.api",
    "evaluate": "walkcount._evaluation.api",
    "exact": "walkcount._evaluation.api",
    "load": "walkcount._stored.reading",
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("walkcount")
        if name not in _HOMES:
            raise AttributeError(f"module 'walkcount' has no attribute {name!r}")
        return getattr(importlib.import_module(_HOMES[name]), name)
