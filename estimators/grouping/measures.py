"""Means of attributes and breakdowns by them: their keys, and their exact values."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from walkcount._base.errors import UsageError

from . import spellings
from .groups import Groups, group_key

OTHER, UNKNOWN = "(other)", "(unknown)"
MOST_VALUES = 25
# Above this, the squares in a variance would overflow.
_LARGEST = 1e100
# Attributes whose values name an account, without case or underscores.
_NAMING = {
    *("id", "idstr", "did", "nodeid", "userid", "accountid", "handle", "login", "acct", "username"),
    *("screenname", "name", "displayname", "fullname", "email", "url", "uri", "htmlurl", "avatar"),
    *("avatarurl", "twitterusername"),
}


def names_accounts(attribute: str) -> bool:
    return attribute.rpartition(".")[2].replace("_", "").lower() in _NAMING


def as_number(text: str | None) -> float:
    """A value for a mean, in which true is 1 and false 0. NaN if it is no number."""
    if not text:
        return math.nan
    if (truth := spellings.truth(text)) is not None:
        return float(truth)
    found = spellings.number(text)
    return float(found) if found is not None and abs(float(found)) < _LARGEST else math.nan


def check_numeric(attribute: str, values: Iterable[str | None], fewest: int = 1) -> None:
    """Refuse a mean if at least `fewest` values are known, and none of them is a number."""
    known = [value for value in values if value]
    if len(known) >= fewest and all(math.isnan(as_number(value)) for value in known):
        raise UsageError(
            f"--mean needs numbers, but `{attribute}` holds values such as {known[0][:40]!r}; "
            f"try --by {attribute}"
        )


def mean_key(attribute: str) -> str:
    return group_key("mean", attribute)


def value_key(quantity: str, attribute: str, value: str) -> str:
    return group_key(quantity, f"{attribute}={value}")


def pooled(sizes: Mapping[str, float]) -> dict[str, list[str]]:
    """The values to show, largest first, each with the values that it stands for."""
    ranked = sorted(sizes.keys() - {OTHER, UNKNOWN}, key=lambda value: (-sizes[value], value))
    shown = {value: [value] for value in ranked[:MOST_VALUES]}
    rest = ranked[MOST_VALUES:] + [OTHER] * (OTHER in sizes)
    return (
        shown | ({OTHER: rest} if rest else {}) | ({UNKNOWN: [UNKNOWN]} if UNKNOWN in sizes else {})
    )


def exact_measures(groups: Groups, rows: Sequence[Sequence[str | None]]) -> dict[str, float]:
    """`rows` has each account's values of `groups.measured`."""
    found: dict[str, float] = {}
    for at, attribute in enumerate(groups.measured):
        counts = Counter(row[at] or UNKNOWN for row in rows)
        numbers = [(as_number(value), count) for value, count in counts.items()]
        numbers = [pair for pair in numbers if not math.isnan(pair[0])]
        if attribute in groups.means and numbers:
            total = math.fsum(number * count for number, count in numbers)
            found[mean_key(attribute)] = total / sum(count for _, count in numbers)
        for value, members in pooled(counts).items() if attribute in groups.by else ():
            size = found[value_key("nodes", attribute, value)] = sum(counts[m] for m in members)
            found[value_key("share", attribute, value)] = size / len(rows)
    return found
