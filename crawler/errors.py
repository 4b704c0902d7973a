"""What can pause a crawl. Each message is one line, fit to show a user.

Stop                  the run stands, and the same command carries on
    OutOfBudget       the budget is spent
    Interrupted       the user asked to stop
    Unauthorized      the service refuses the token
        Forbidden     or perhaps only this request
    Unavailable       a request kept failing
        ServiceWide   for a reason that holds for every request
            Obstructed  on this machine's side
        Rejected      a later page was refused
        Unreadable    while the service answered others
"""


class Stop(Exception):
    """No more answers for now."""


class OutOfBudget(Stop):
    """The budget allows no further call."""


class Interrupted(Stop):
    """The crawl is ending, so no further call is sent."""


class Unauthorized(Stop):
    """The service refuses the token, or wants one."""


class Forbidden(Unauthorized):
    """A 401 or 403 that the description does not explain."""


class Unavailable(Stop):
    """A request kept failing. It is `lasting` when the reply shows that it always will.

    `status` is that of the last reply, if one came.
    """

    def __init__(self, message: str, *, lasting: bool = False, status: int | None = None) -> None:
        super().__init__(message)
        self.lasting, self.status = lasting, status


class ServiceWide(Unavailable):
    """Something such as the rate limit stands in the way, so no other request is tried."""


class Obstructed(ServiceWide):
    """A proxy wants a login, or a certificate is not trusted."""


class Rejected(Unavailable):
    """The service does not accept the way to a later page."""


class Unreadable(Unavailable):
    """The fault lies with one account or list."""


class Malformed(Exception):
    """A reply is JSON, but not of the shape that the service should send."""


class NoBatches(Exception):
    """The server lacks the route for a batch of profiles."""
