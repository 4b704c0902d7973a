"""Why a service may refuse the start. At the first call, a wrong URL looks just the same."""

import re

from walkcount._base.errors import WalkcountError

from .ids import looks_rounded

_CLOSED = re.compile("deactivated|suspended|taken ?down", re.IGNORECASE)
_EXPONENT = re.compile(r"\d[.,]\d+[eE]\+?\d+|\d+\.0")


class RefusedStart(WalkcountError):
    """The service has no such account, or does not show its list."""


def refused_start(name: str, state: str, summary: str, *, exists: bool = False) -> RefusedStart:
    """`summary` is the URL that was tried and its reply, if there is a URL."""
    reply = f" ({summary})" if summary else ""
    if state == "organisation":
        problem = "is an organisation, and the network measured is of people; pick a person"
    elif state != "gone":
        problem = f"hides its list{reply}; pick another start"
    elif _CLOSED.search(summary.partition(" answered ")[2]):
        problem = f"is deactivated or suspended{reply}; pick another start"
    elif exists:
        problem = (
            f"has a profile, but the service does not give its list{reply}; pick another start"
        )
    elif _EXPONENT.fullmatch(name) or looks_rounded(name):
        problem = f"does not exist{reply}; a spreadsheet or a float may have changed its digits"
    elif summary:
        problem = f"does not exist, or the URL, --api or a described path is wrong{reply}"
    else:
        problem = "does not exist; pick another start"
    return RefusedStart(f"the start account {name!r} {problem}")
