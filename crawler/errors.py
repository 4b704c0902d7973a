"""What can end a crawl. Each message is one line, fit to show a user.

CrawlerError        nothing to carry on from: an unknown start, a full disk
    BadSettings     the user's own input is wrong
Stop                the run stands, and the same command carries on
    OutOfBudget     the budget is spent
    Interrupted     the user asked to stop
    Unauthorized    the service refuses the token
    Unavailable     a request kept failing
"""


class CrawlerError(Exception):
    """The crawl cannot go on."""


class BadSettings(CrawlerError):
    """A URL, a limit, a description or a directory does not fit."""


class Stop(Exception):
    """No more answers for now."""


class OutOfBudget(Stop):
    """The budget allows no further call."""


class Interrupted(Stop):
    """The crawl is ending, so no further call is sent."""


class Unauthorized(Stop):
    """The service refuses the token, or wants one."""


class Unavailable(Stop):
    """A request kept failing. It is `lasting` when the reply shows that it always will."""

    def __init__(self, message: str, *, lasting: bool = False) -> None:
        super().__init__(message)
        self.lasting = lasting


class Malformed(Exception):
    """A reply is JSON, but not of the shape that the service should send."""


class CursorRefused(Exception):
    """The service no longer accepts the way to a later page."""
