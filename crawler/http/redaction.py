"""Finding the keys in a request, and putting placeholders for them in any text."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from urllib.parse import quote, unquote

_SECRET_NAME = re.compile(
    r"(?!.*(page|pagination|next|continuation|sort|order|idempotency)[_.-]?(token|key)$)"
    r".*(token|secret|passw(or)?d|credentials?|cookie|auth(orization)?|key|signature|jwt|session"
    r"|(app|client|session)[_-]?id|(?<![a-z])(pass|pwd|sig))[_-]?v?\d*",
    re.IGNORECASE,
)
# A parameter of a query or a cookie, a member of a JSON object, or an argument in GraphQL.
_FIELD = re.compile(
    r"""(?<![\w.-])([\w.-]+)(?==([^\s&;"#]+)|\\?"?\s*:\s*(?:\\?"((?:[^"\\]|\\[^"])+)|(\d+)))"""
)
_NO_KEY = re.compile(r".{0,3}|true|false|null|none|\[.*\].*|.*\{[a-z]+\}.*", re.IGNORECASE)
_RANDOM = re.compile(
    r"(?<![\w-])(?=[\w-]*[A-Za-z])(?=(?:[A-Za-z_-]*\d){2}|(?:[\w-]*?[a-z][A-Z]){5})[\w-]{16,}"
)
# A shorter key would turn up by chance inside other words.
_DISTINCTIVE = 6


class Keys:
    """Keys by the names of their placeholders."""

    def __init__(self, keys: Mapping[str, str]) -> None:
        self._keys: dict[str, str] = {}
        self.add(keys)

    def add(self, keys: Mapping[str, str]) -> None:
        self._keys |= {name: key for name, key in keys.items() if key}
        self._names = sorted(self._keys, key=lambda name: -len(self._keys[name]))
        patterns = (f"({_spellings(self._keys[name])})" for name in self._names)
        self._pattern = re.compile("|".join(patterns) or r"\A(?!)")

    def redacted(self, text: str) -> str:
        return self._pattern.sub(lambda found: f"[{self._name(found)}]", text)

    def stored(self, cursor: str, *, is_url: bool) -> str:
        """Redacted so that it can be `restored`: `\\` marks JSON's escapes, and `%` a URL's."""

        def placeholder(found: re.Match[str]) -> str:
            name, text, marks = self._name(found), found[0], ""
            key = self._keys[name]
            while text != key and text != unquote(text):
                text, marks = unquote(text), marks + "%"
            if text != key and "\\" in text:
                marks = "\\" + marks
            elif is_url and not marks and quote(key, safe="") == key:
                marks = "%"  # The key that renews this one may need escapes.
            return f"[{name}{marks}]"

        return self._pattern.sub(placeholder, cursor)

    def restored(self, cursor: str) -> str:
        """A stored cursor with today's keys."""

        def key(found: re.Match[str]) -> str:
            if (text := self._keys.get(found[1])) is None:
                return found[0]
            text = json.dumps(text)[1:-1].replace("/", "\\/") if found[2] else text
            for _ in found[3]:
                text = quote(text, safe="")
            return text

        return re.sub(r"\[([\w-]+)(\\?)(%*)\]", key, cursor)

    def _name(self, found: re.Match[str]) -> str:
        return self._names[(found.lastindex or 0) - 1]


def keys_in(texts: Iterable[str], *, guess: bool) -> dict[str, str]:
    """The values with a secret's name, and with `guess` those that look random.

    Each is named by its hash, since it may also be what tells two networks apart.
    """
    keys = []
    for text in (re.sub(r"://[^/\s]*", " ", text) for text in texts):
        keys += _RANDOM.findall(text) * guess
        for name, in_query, in_json, number in _FIELD.findall(text):
            with suppress(ValueError):
                in_json = json.loads(f'"{in_json}"')
            value = unquote(in_query) or in_json or number
            if _SECRET_NAME.fullmatch(name) or (guess and _RANDOM.match(value)):
                keys.append(value)
    return {f"key-{digest(key)[:8]}": key for key in keys if not _NO_KEY.fullmatch(key)}


def header_keys(headers: Mapping[str, str]) -> dict[str, str]:
    """The values of headers with a secret's name, less any scheme, and each cookie's value."""
    keys: dict[str, str] = {}
    for name in filter(_SECRET_NAME.fullmatch, headers):
        value = re.sub(r"^[A-Za-z-]+ +", "", headers[name])
        parts = [value, *re.findall(r'(?:^|[;,] *)[\w.-]+="?([^";,=][^";,]*)', value)]
        keys |= {f"{name}-{number}": key for number, key in enumerate(parts, 1)}
    return {name: key for name, key in keys.items() if not _NO_KEY.fullmatch(key)}


def masked(text: str, *, guess: bool = True) -> str:
    """The text without the keys that it shows to be keys by itself."""
    return Keys(keys_in([text], guess=guess)).redacted(text)


@cache
def digest(key: str) -> str:
    """A slow hash, since a key may be a password that could be guessed."""
    return hashlib.pbkdf2_hmac("sha256", key.encode(errors="replace"), b"walkcount", 20_000).hex()


def _spellings(key: str) -> str:
    """A pattern for the key, with any of its characters escaped for URLs, JSON or both."""
    percent, parts = "%(?:25)*", []
    for letter in key:
        code = "".join(f"{percent}{byte:02x}" for byte in letter.encode(errors="replace"))
        plain = f"(?i:{code})|" + ("[ +]" if letter == " " else re.escape(letter))
        escaped = f"u(?i:{ord(letter):04x})" + f"|{plain}" * (letter in '/"\\')
        parts.append(rf"(?:(?:\\|{percent}5[cC]){{1,3}}(?:{escaped})|{plain})")
    pattern = "".join(parts)
    return pattern if len(key) >= _DISTINCTIVE else rf"(?<![^\W_]){pattern}(?![^\W_])"
