"""Made-up profiles for the accounts of a generated service, under Bluesky's names.

Equal values share one string, and times become text only when read, so millions cost little.
"""

from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from walkcount._estimators.arrays import Bools, Ints
from walkcount._graphs.service import NO_BURST, Accounts

TOPICS = ("science", "art", "football", "music", "politics", "games", "books", "cooking")
_OPENED, _LATEST = np.datetime64("2023-02-17", "ms"), np.datetime64("2026-06-30", "ms")
_TIMES_AT_ONCE = 65_536
# Posts are log-normal, about a median that grows as a power of the accounts followed.
_LEAST_MEDIAN_POSTS, _POSTS_EXPONENT, _POSTS_SIGMA = 0.5, 0.85, 1.5
_NO_LANGUAGE_IF_SILENT = 0.9
_NO_DESCRIPTION_IF_SILENT, _NO_DESCRIPTION_IF_POSTING = 0.6, 0.28
_ON_COMMUNITY_TOPIC = 0.7
_WORDS_A_LANGUAGE, _PHRASES_A_TOPIC = 200, 256
_SYLLABLES_A_WORD, _FEWEST_WORDS, _MOST_WORDS = 3, 2, 5
_SYLLABLES = {
    "en": "ble ton wick er ing sha mor ly",
    "ja": "さ く ら の み ゆ き 空 猫 ト",
    "pt": "ção lhe nhã vo ra mê di sá",
    "es": "ña lla ció que ro bí da me",
    "de": "schö ung ber kü lich ge wä ten",
    "fr": "eau ré çon oi mè lu ette vi",
    "ko": "하 늘 바 람 소 리 별 미",
    "it": "zio gli cci tà ne lo pe ri",
    "nl": "ij sch oe ver aa lijk te huis",
    "tr": "ğı şe lar öz çi ka mü yor",
    "pl": "szcz ła wie ść ko rzy ną do",
}
_WITHOUT_SPACES = {"ja"}


class Times(Sequence[str]):
    """Moments that read as ISO 8601 text in UTC."""

    def __init__(self, moments: NDArray[np.datetime64]) -> None:
        self._moments = moments

    def __len__(self) -> int:
        return len(self._moments)

    @overload
    def __getitem__(self, at: int) -> str: ...
    @overload
    def __getitem__(self, at: slice) -> list[str]: ...
    def __getitem__(self, at: int | slice) -> str | list[str]:
        texts: str | list[str] = np.datetime_as_string(self._moments[at], timezone="UTC").tolist()
        return texts

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _TIMES_AT_ONCE):
            yield from self[start : start + _TIMES_AT_ONCE]


def profiles(
    accounts: Accounts, following: Ints, codes: Sequence[str], rng: Generator
) -> dict[str, Sequence[str | None]]:
    """`following` is how many accounts each follows, and `codes` names the languages."""
    size = len(following)
    activity = 1 + np.where(accounts.bursts == NO_BURST, following, 0)
    medians = _LEAST_MEDIAN_POSTS * activity**_POSTS_EXPONENT
    posts = (medians * rng.lognormal(sigma=_POSTS_SIGMA, size=size)).astype(np.int64)
    counts, which_count = np.unique(posts, return_inverse=True)
    no_language = (posts == 0) & (rng.random(size) < _NO_LANGUAGE_IF_SILENT)
    chance = np.where(posts == 0, _NO_DESCRIPTION_IF_SILENT, _NO_DESCRIPTION_IF_POSTING)
    return {
        "createdAt": _created(accounts.places),
        "postsCount": _column(list(map(str, counts.tolist())), which_count),
        "description": _descriptions(accounts, codes, rng.random(size) < chance, rng),
        "language": _column(codes, accounts.languages, no_language),
    }


def _column(texts: Sequence[str], which: Ints, unknown: Bools | bool = False) -> list[str | None]:
    return list(np.array([*texts, None], dtype=object)[np.where(unknown, -1, which)])


def _created(places: Ints) -> Times:
    """The service grows with the square of its age."""
    return Times(_OPENED + (_LATEST - _OPENED) * np.sqrt((places - 1) / places[-1]))


def _descriptions(
    accounts: Accounts, codes: Sequence[str], unknown: Bools, rng: Generator
) -> list[str | None]:
    size = len(unknown)
    usual = rng.integers(len(TOPICS), size=accounts.communities.max() + 1)[accounts.communities]
    own = rng.integers(len(TOPICS), size=size)
    topics = np.where(rng.random(size) < _ON_COMMUNITY_TOPIC, usual, own)
    which = np.ravel_multi_index(
        (accounts.languages, topics, rng.integers(_PHRASES_A_TOPIC, size=size)),
        (len(codes), len(TOPICS), _PHRASES_A_TOPIC),
    )
    return _column([text for code in codes for text in _phrases(code, rng)], which, unknown)


def _phrases(code: str, rng: Generator) -> list[str]:
    """Descriptions in one language, topic by topic. An unlisted language gets English syllables."""
    syllables = _SYLLABLES.get(code, _SYLLABLES["en"]).split()
    spellings = rng.choice(syllables, (_WORDS_A_LANGUAGE, _SYLLABLES_A_WORD)).tolist()
    topics = [topic for topic in TOPICS for _ in range(_PHRASES_A_TOPIC)]
    rows = rng.choice(list(map("".join, spellings)), (len(topics), _MOST_WORDS)).tolist()
    lengths = rng.integers(_FEWEST_WORDS, _MOST_WORDS + 1, len(topics)).tolist()
    space = "" if code in _WITHOUT_SPACES else " "
    return [
        space.join([words[0], topic, *words[1:length]])
        for topic, words, length in zip(topics, rows, lengths, strict=True)
    ]
