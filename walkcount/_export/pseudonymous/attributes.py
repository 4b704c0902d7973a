"""What a pseudonymous copy keeps of attributes: no more than its runs' estimates need."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from walkcount._base.errors import WalkcountError
from walkcount._estimators import spellings
from walkcount._estimators.group import Group
from walkcount._estimators.groups import Groups, split_key
from walkcount._stored.record import StoredRun

_NO_MATCH = ("(withheld)", "-", "?")
# Attributes whose values name an account, without case or underscores.
_NAMING = {
    *("id", "idstr", "did", "nodeid", "userid", "accountid", "handle", "login", "acct", "username"),
    *("screenname", "name", "displayname", "fullname", "email", "url", "uri", "htmlurl", "avatar"),
    *("avatarurl", "twitterusername"),
}


class AttributeFilter:
    """Replaces each value by one that belongs to the same groups.

    Numbers, dates and truths stay, and so do the values that a group or a result names. Other text
    is withheld. Of an attribute that `~` searches, or that names accounts, only the matches stay.
    """

    def __init__(
        self, asked: Sequence[Groups], keys: Iterable[str], runs: Sequence[StoredRun]
    ) -> None:
        in_turn = (name for run in runs for name in run.attributes_in_turn or ())
        self.names = {name for groups in asked for name in groups.attributes} | {*in_turn}
        members = dict.fromkeys(group for groups in asked for group in groups.members)
        self._groups = {name: [g for g in members if g.attribute == name] for name in self.names}
        self._means = {name for groups in asked for name in groups.means}
        self._by = {name for groups in asked for name in groups.by}
        self._shown = {name for key in keys for name in split_key(key)[1] if "=" in name}
        # A pooled value must lose every tie for a place among those shown, as it did before.
        is_ascii = all(name.partition("=")[2] < "~" for name in self._shown)
        self._rare_prefix = "~" if is_ascii else "\U0010ffff"
        self._rare = 0
        self.value = cache(self._value)
        for name in filter(_is_naming, self.names):
            if name in self._means | self._by or any(g.values for g in self._groups[name]):
                raise WalkcountError(
                    f"a run's figures need the values of `{name}`, which name accounts; repeat its "
                    "command without that question, and then copy it"
                )

    def of(self, attributes: Mapping[str, str | None]) -> dict[str, str | None]:
        return {name: self.value(name, v) for name, v in attributes.items() if name in self.names}

    def _value(self, name: str, value: str | None) -> str | None:
        if not value or f"{name}={value}" in self._shown:
            return value
        groups = self._groups[name]
        is_secret = _is_naming(name) or any(group.text for group in groups)
        if _is_figure(value) and (name in self._means or not is_secret):
            return value
        held = [group.holds(value) for group in groups]
        matches = [_member(group) for group, holds in zip(groups, held, strict=True) if holds]
        if name in self._by:
            # Each pooled value stays distinct, or together they would outrank one that is shown.
            self._rare += 1
            rare = f"{self._rare_prefix}{self._rare}"
            candidates = [" ".join([rare, *matches]), json.dumps([rare, *matches])]
        else:
            own = [value] if any(value in group.values for group in groups) else []
            candidates = [*own, *matches, json.dumps(matches)] if matches else [*_NO_MATCH]
        for candidate in candidates:
            is_alike = [group.holds(candidate) for group in groups] == held
            if is_alike and not (name in self._means and _is_figure(candidate)):
                return candidate
        raise WalkcountError(
            f"the groups on `{name}` overlap in a way that only their true values reproduce, "
            "so no pseudonymous copy was written"
        )


def _is_naming(name: str) -> bool:
    return name.rpartition(".")[2].replace("_", "").lower() in _NAMING


def _is_figure(value: str) -> bool:
    """Whether the value is a number, a date or a truth, and so no text of a profile."""
    found = spellings.number(value), spellings.truth(value, is_loose=True), spellings.moment(value)
    return any(meaning is not None for meaning in found)


def _member(group: Group) -> str:
    """A value in the group, made from its definition alone."""
    if group.bounds:
        return repr(next(bound for bound in group.bounds if math.isfinite(bound)))
    if group.dates:
        period = group.dates[0] or group.dates[1]
        return period + "0000-01-01"[len(period) :]
    return group.text or min(group.values)
