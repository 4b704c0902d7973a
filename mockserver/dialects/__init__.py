"""The APIs that the mock speaks, one a module."""

from mockserver.dialects.base import Dialect
from mockserver.dialects.plain import Plain

DIALECTS: dict[str, type[Dialect]] = {
    "plain": Plain,
}
