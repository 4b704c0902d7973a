"""An account's language, from the language tags of its latest posts."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

LANGUAGE = "language"

# A region or a script may follow the language, as in pt-BR and zh-Hant.
_TAG = re.compile(r"([a-z]{2,3})(?:[-_][a-z0-9]{1,8})*")
# ISO 639 has codes for uncoded, several, undetermined and no language.
_NO_LANGUAGE = ("mis", "mul", "und", "zxx")
_WITHDRAWN = {"in": "id", "iw": "he", "ji": "yi"}


def commonest_language(posts: Iterable[Any]) -> str | None:
    """`posts` has each post's tag or array of tags, newest first. A tie goes to the newest."""
    counts: Counter[str] = Counter()
    for tags in posts:
        codes = dict.fromkeys(map(_code, tags if isinstance(tags, list) else [tags]))
        counts.update(filter(None, codes))
    return counts.most_common(1)[0][0] if counts else None


def _code(tag: Any) -> str | None:
    found = _TAG.fullmatch(tag.lower()) if isinstance(tag, str) else None
    return _WITHDRAWN.get(found[1], found[1]) if found and found[1] not in _NO_LANGUAGE else None
