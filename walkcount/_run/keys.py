"""Result keys, whose groups a reader may name in another order than the run did."""

from itertools import permutations
from typing import Any, TypeVar

from walkcount._estimators.grouping.groups import group_key, split_key

_Value = TypeVar("_Value")


class ByQuantity(dict[str, _Value]):
    """A dict in which `edges[B,A]` finds `edges[A,B]`. It lists each quantity once."""

    def __missing__(self, key: str) -> _Value:
        if (stored := self._stored(key)) is None:
            raise KeyError(key)
        return self[stored]

    def __contains__(self, key: object) -> bool:
        return self._stored(key) is not None

    def get(self, key: str, default: Any = None, /) -> Any:
        stored = self._stored(key)
        return default if stored is None else self[stored]

    def _stored(self, key: object) -> str | None:
        if not isinstance(key, str):
            return None
        if dict.__contains__(self, key):
            return key
        return next((other for other in _reordered(key) if dict.__contains__(self, other)), None)


def _reordered(key: str) -> list[str]:
    quantity, names = split_key(key)
    if "=" in key or not 1 <= len(names) <= 3:
        return []
    if len(names) == 1:
        return [group_key(quantity, "&".join(reversed(names[0].split("&"))))]
    # A wedge's centre must stay in the middle.
    orders = [tuple(reversed(names))] if quantity == "wedges" else permutations(names)
    return [group_key(quantity, *order) for order in orders]
