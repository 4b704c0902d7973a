"""What can pause a crawl. Each message is one line, fit to show a user.

Stop                  the run stands, and the same command carries on
    OutOfBudget       the budget is spent
    Interrupted       the user asked to stop
    OutOfTime         the time that the user allowed is up
    Unauthorized      the service refuses the token
        Forbidden     or perhaps only this request
    Unavailable       a request kept failing
        ServiceWide   for a reason that holds for every request
            Obstructed  on this machine's side
            CapReached  the calls of a day or a month are used up
        Rejected      a later page was refused
        Unreadable    while the service answered others
"""

NEW_TOKEN = ", with a valid token in WALKCOUNT_TOKEN"
PAST_A_FIREWALL = (
    " once you are let in: a firewall or proxy seems to have answered in place of the service, so "
    "ask whoever runs it"
)


class Stop(Exception):
    """No more answers for now."""


class OutOfBudget(Stop):
    """The budget allows no further call."""


class Interrupted(Stop):
    """The crawl is ending, so no further call is sent."""


class OutOfTime(Stop):
    """The command has run for as long as it may."""


class Unauthorized(Stop):
    """The service refuses the token, or wants one. `remedy` follows the words "to carry on"."""

    def __init__(self, message: str, remedy: str = NEW_TOKEN) -> None:
        super().__init__(message)
        self.remedy = remedy


class Forbidden(Unauthorized):
    """A 401 or 403 that the description does not explain."""


class Unavailable(Stop):
    """A request kept failing. It is `lasting` when the reply shows that it always will.

    `status` is that of the last reply, if one came. Waiting may end one that `is_outage`.
    """

    def __init__(self, message: str, *, lasting: bool = False, status: int | None = None) -> None:
        super().__init__(message)
        self.lasting, self.status, self.is_outage = lasting, status, not lasting


class ServiceWide(Unavailable):
    """Something such as the rate limit stands in the way, so no other request is tried."""


class Obstructed(ServiceWide):
    """A proxy wants a login, or a certificate is not trusted."""


class CapReached(ServiceWide):
    """The service says that a quota is spent, and not when it will be renewed."""


class Rejected(Unavailable):
    """The service does not accept the way to a later page."""


class Unreadable(Unavailable):
    """The fault lies with one account or list."""


class Malformed(Exception):
    """A reply is JSON, but not of the shape that the service should send."""


class NoBatches(Exception):
    """The server lacks the route for a batch of profiles."""


class NoTieChecks(Exception):
    """The server has never answered a tie check, and refuses one while it serves lists."""
