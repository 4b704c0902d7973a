"""What an attribute's text means. JSON, files and Python each spell one value in their own way."""

import ast
import json
import re
from contextlib import suppress
from decimal import Decimal
from email.utils import parsedate_to_datetime

import numpy as np

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
DATE = r"[0-9]{4}-[01][0-9](?:-[0-3][0-9](?:[T ][0-2][0-9]:[0-5][0-9](?::[0-6][0-9])?)?)?"

# A leading zero marks a code, such as a postal one, and not a number.
_PLAIN_NUMBER = re.compile(rf"(?![-+]?0[0-9]){NUMBER}")
_ISO_MOMENT = re.compile(
    r"([0-9]{4})[-/]([01]?[0-9])[-/]([0-3]?[0-9])"
    r"(?:[T ]([0-2]?[0-9]:[0-5][0-9](?::[0-6][0-9])?)(?:[.,][0-9]+)?"
    r" ?(?:Z|UTC|([-+][0-9]{2}):?([0-9]{2})?)?)?"
)
_NAMED_MONTH = re.compile(r"(?i)(?=.*\b[0-9]{4}\b)(?=.*\b[a-z]{3})[a-z0-9 ,:+-]{8,40}")
_WITH_DOTS = re.compile(r"\A([0-3]?[0-9])\.([01]?[0-9])\.([0-9]{4})")
# A spreadsheet writes true and false in its own language.
_TRUTH_PAIRS = (
    "true/false wahr/falsch vrai/faux verdadero/falso verdadeiro/falso vero/falso waar/onwaar "
    "sant/falskt sand/falsk sann/usann tosi/epätosi prawda/fałsz pravda/nepravda igaz/hamis "
    "adevărat/fals doğru/yanliş истина/ложь істина/хибність αληθες/ψευδες"
)
_ANSWER_PAIRS = "t/f y/n yes/no ja/nein ja/nee ja/nej oui/non sí/no sì/no si/no sim/não да/нет"
TRUTHS, _ANSWERS = (
    {word: not place for pair in pairs.split() for place, word in enumerate(pair.split("/"))}
    for pairs in (_TRUTH_PAIRS, _ANSWER_PAIRS)
)
_LOOSE_TRUTHS = TRUTHS | _ANSWERS
_LONGEST_LITERAL = 100_000


def elements(text: str) -> list[str]:
    """The members of an array, written as JSON or as Python prints one. Otherwise the text."""
    if text[:1] + text[-1:] not in ("[]", "()", "{}") or len(text) > _LONGEST_LITERAL:
        return [text]
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            if isinstance(found := parse(text), list | tuple | set):
                return [str(one) for one in found if one is not None]
    return [text]


def number(text: str) -> Decimal | None:
    return Decimal(text) if _PLAIN_NUMBER.fullmatch(text) else None


def truth(text: str, *, is_loose: bool = False) -> bool | None:
    """True and false in any case and language, 1 and 0, and if `is_loose` also yes and no."""
    if (value := number(text)) in (0, 1):
        return bool(value)
    return (_LOOSE_TRUTHS if is_loose else TRUTHS).get(text.lower())


def moment(text: str) -> str | None:
    """A date or time as YYYY-MM-DDTHH:MM:SS in UTC. Day and month in an unknown order give None."""
    if _NAMED_MONTH.fullmatch(text):
        with suppress(ValueError, OverflowError):
            timed = text if ":" in text else f"{text.replace('-', ' ')} 00:00"
            text = parsedate_to_datetime(timed).isoformat()
    if not (found := _ISO_MOMENT.fullmatch(_WITH_DOTS.sub(r"\3-\2-\1", text))):
        return None
    year, month, day, time, hours, minutes = found.groups()
    clock = ":".join(part.zfill(2) for part in f"{time or '0:0'}:0".split(":")[:3])
    offset = int(f"{hours[0]}1") * (abs(int(hours)) * 60 + int(minutes or 0)) if hours else 0
    with suppress(ValueError):
        local = np.datetime64(f"{year}-{month:0>2}-{day:0>2}T{clock}")
        return str(local - np.timedelta64(offset, "m"))
    return None
