"""Ways in which one account's id gets changed on its way to us."""

import re
import unicodedata
from decimal import Decimal

_PREFIX = re.compile(r"\A\s*(?:@|acct:|(?:https?://)\S*/@?(?=[^/]))")
_WHOLE_NUMBER = re.compile(r"0*([0-9]+?)(?:\.0+)?")
_DIGITS_OF_A_SPREADSHEET = 15


def folded(account: str) -> str:
    """What is left of an id without its case, a prefix such as `@` or a URL, and padding zeros."""
    if account.isdecimal() and account[0] != "0":
        return account
    bare = _PREFIX.sub("", account).strip().rstrip("/")
    if number := _WHOLE_NUMBER.fullmatch(bare):
        return number[1]
    return unicodedata.normalize("NFC", bare).casefold()


def is_long_number(account: str) -> bool:
    return _DIGITS_OF_A_SPREADSHEET + 1 < len(account) < 40 and bool(
        re.fullmatch("[0-9]+", account)
    )


def looks_rounded(account: str) -> bool:
    """Whether a long number is one that a float, or a spreadsheet's 15 digits, would leave."""
    if not is_long_number(account):
        return False
    number = int(account)
    return number in (int(float(number)), int(Decimal(repr(float(number)))))
