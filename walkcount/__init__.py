"""Measure a social network through its rate-limited API, with error bars.

The names in `__init__.pyi` are the whole public API. Everything else is private and may change.
"""

import lazy_loader as _lazy

# Loaded on first use, so that `walkcount --help` waits for no numerical or HTTP library.
_load, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from walkcount._base.version import VERSION

        return VERSION
    return _load(name)
