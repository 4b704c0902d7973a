"""Finding whole words in a text, in any letter case and with or without accents."""

import re
import unicodedata
from collections.abc import Iterable

# The accents of Latin, Greek and Cyrillic, the optional vowels of Hebrew and Arabic, and emoji's
# variants. Other scripts' marks make another letter.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u064b-\u0652\ufe0e\ufe0f]")
_STROKED = str.maketrans("øłđıħ’", "oldih'")
# Thai, Lao, Tibetan, Burmese, Khmer, Japanese and Chinese
_WITHOUT_SPACES = (
    "\u0e00-\u109f\u1780-\u17ff\u3005-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af"
)
# Python counts the vowel signs of Indian scripts as no letters.
_LETTER = f"(?:[^\\W_{_WITHOUT_SPACES}]|[\u0900-\u0963\u0966-\u0dff])"


def folded(text: str) -> str:
    """
    >>> folded("São  PAULO")
    'sao paulo'
    """
    letters = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold())
    return " ".join(unicodedata.normalize("NFC", letters).translate(_STROKED).split())


def pattern_for(words: Iterable[str]) -> re.Pattern[str]:
    """Matches folded text. A word's end needs a gap only in a script that is written with them."""
    edge = f"(?:(?<!{_LETTER})|(?!{_LETTER}))"
    return re.compile(f"{edge}(?:{'|'.join(re.escape(folded(word)) for word in words)}){edge}")
