"""What every request passes through: the count, passing faults, the token, limits and latency.

All of it is decided on arrival, with no await, so requests are numbered and charged in one order.
"""

import asyncio
import time
from collections import defaultdict
from email.utils import formatdate

from fastapi import Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse

from walkcount._base.units import Rate

from . import limits
from .dialects.base import Dialect, Route
from .limits import Quota, ResetForm, Window
from .replies import (
    CutBody,
    DroppedSocket,
    HangUp,
    Refusal,
    Trickle,
    as_php_sends,
    firewall_page,
    proxy_error,
)
from .tokens import Tokens, token_of

_SILENCE_SECONDS = 2.0
_PAUSE_SECONDS = 1.0
_SPELLS = ("empty-spells", "proxy-404")
_SPELL_REQUESTS = 15
# A spell at the very beginning is no different from a start that does not exist.
_REQUESTS_BEFORE_SPELLS = 20
_PASSING = ("bad-gateway", "dropped-socket", "cut-body", "trickle", "secondary-limit", "mixed")
_LASTING = ("outage", "daily-cap", "firewall")
_OF_PHP = ("numbered-objects", "php-notices")
_MIXED = ("bad-gateway", "server-error", "unavailable", "brief-limit", "reset-socket", "cut-body")
_STATUSES = {"server-error": 500, "bad-gateway": 502, "unavailable": 503, "outage": 503}


class Gate:
    def __init__(self, dialect: Dialect, hang_up: HangUp) -> None:
        self._dialect, self._hang_up = dialect, hang_up
        self._settings, self._faults, self._stats = dialect.settings, dialect.faults, dialect.stats
        rate = self._settings.rate_limit or dialect.ample_rate
        self._windows = defaultdict[str, Window | None](lambda: self._open(rate))
        per_second = self._faults.number("paging-limit")
        self._paging_window = self._open(Rate(per_second, 1) if per_second else dialect.paging_rate)
        self._paused_until = 0.0
        self.tokens = Tokens(dialect)
        self._cached: dict[str, tuple[float, bytes, str]] = {}
        self._spell, self._spell_ends = "", _REQUESTS_BEFORE_SPELLS

    async def handle(self, route: Route, request: Request) -> Response:
        request.state.body = await request.body() if request.method == "POST" else b""
        self._stats.requests += 1
        outcome, response = self._decide(route, request, time.time())
        self._stats.count(outcome)
        if type(response) is JSONResponse and response.status_code == 200:
            strikes = (self._faults.strikes(name, self._stats.requests) for name in _OF_PHP)
            as_php_sends(response, *strikes)
        if self._faults.number("cache"):
            response = self._through_cache(str(request.url), response, time.time())
        if self._settings.latency:
            await asyncio.sleep(self._settings.latency)
        # Uvicorn's own Date can be a second old, and clients measure resets against it.
        response.headers["Date"] = formatdate(usegmt=True)
        response.headers["X-Network-Fingerprint"] = self._dialect.network.fingerprint
        return response

    def _through_cache(self, url: str, response: Response, now: float) -> Response:
        """As a proxy that serves stale copies while the service behind it fails."""
        if response.status_code == 200 and hasattr(response, "body"):
            self._cached[url] = now, bytes(response.body), response.headers.get("link", "")
        stored, body, link = self._cached.get(url, (0.0, b"", ""))
        if response.status_code < 500 or now - stored > self._faults.number("cache"):
            return response
        return Response(body, 200, {"X-Cached": "STALE", "Link": link}, "application/json")

    def _open(self, rate: Rate | None) -> Window | None:
        return Window(rate, self._dialect.aligned_windows) if rate else None

    def _decide(self, route: Route, request: Request, now: float) -> tuple[str, Response]:
        if self._dialect.is_foreign(request):
            self._stats.foreign_with_token += bool(token_of(request))
            return "foreign", proxy_error(502)
        refusal = self.tokens.refusal(request)
        fault = self._passing_fault()
        if broken := self._break(fault):
            return "faulted", broken
        if refusal:
            return "unauthorized", refusal
        self._dialect.accounts.is_empty = fault == "empty-spells"
        outcome, response = self._within_limits(route, request, fault, now)
        if fault == "empty-spells":
            return "faulted", response
        if fault == "cut-body":
            return "faulted", CutBody(response, self._hang_up)
        return outcome, response

    def _passing_fault(self) -> str | None:
        number, faults = self._stats.requests, self._faults
        fault = next((name for name in _PASSING if faults.strikes(name, number)), None)
        if lasting := [name for name in _LASTING if 0 < faults.number(name) <= number]:
            fault = lasting[0]
        elif spell := self._spell_at(number):
            fault = spell
        elif fault == "mixed":
            fault = faults.choose(_MIXED, "mixed", number)
        if fault:
            self._stats.faults[fault] += 1
        return fault

    def _spell_at(self, number: int) -> str:
        if number > self._spell_ends:
            self._spell = next((name for name in _SPELLS if self._faults.strikes(name, number)), "")
            self._spell_ends = number + (_SPELL_REQUESTS - 1) * bool(self._spell)
        return self._spell

    def _break(self, fault: str | None) -> Response | None:
        """The reply to a request that never reaches the service."""
        if fault in _STATUSES:
            return proxy_error(_STATUSES[fault])
        if fault == "daily-cap":
            return JSONResponse({"errors": [{"detail": "Your daily cap is used up"}]}, 429)
        if fault == "firewall":
            return firewall_page()
        if fault == "proxy-404":
            return PlainTextResponse("404 page not found", 404)
        if fault in ("dropped-socket", "reset-socket"):
            return DroppedSocket(
                self._hang_up, _SILENCE_SECONDS if fault == "dropped-socket" else 0
            )
        return Trickle() if fault == "trickle" else None

    def _within_limits(
        self, route: Route, request: Request, fault: str | None, now: float
    ) -> tuple[str, Response]:
        dialect, quota = self._dialect, self._charge(request, now)
        dialect.quota = quota
        if fault == "secondary-limit" and now >= self._paused_until:
            self._paused_until = now + _PAUSE_SECONDS
        if quota and quota.exceeded:
            outcome, response = "rate_limited", dialect.rate_limited(secondary=False)
            if dialect.sends_retry_after:
                response.headers["Retry-After"] = self._state(quota.reset, now, limits.as_delay)
        elif now < self._paused_until or fault == "brief-limit":
            outcome, response = "rate_limited", dialect.rate_limited(secondary=True)
            resume = max(now, self._paused_until)
            response.headers["Retry-After"] = self._state(resume, now, limits.as_delay)
        else:
            outcome, response = route.kind, _answer(route, request)
        if quota and not self._faults.strikes("no-limit-headers", self._stats.requests):
            reset = self._state(quota.reset, now, dialect.reset_form)
            response.headers.update(dialect.limit_headers(quota, reset))
        return outcome, response

    def _charge(self, request: Request, now: float) -> Quota | None:
        self._dialect.resource, points = self._dialect.price(request)
        windows = [self._windows[self._dialect.resource]]
        if self._paging_window and self._dialect.is_later_page(request):
            windows.append(self._paging_window)
        quotas = [window.charge(now, points) for window in windows if window]
        return limits.tightest(quotas) if quotas else None

    def _state(self, reset: float, now: float, form: ResetForm) -> str:
        number, faults = self._stats.requests, self._faults
        if faults.strikes("garbled-resets", number):
            return faults.choose(limits.GARBLED_RESETS, "garbled-resets", number)
        if faults.strikes("odd-resets", number):
            form = faults.choose(limits.RESET_FORMS, "odd-resets", number)
        return form(reset, now)


def _answer(route: Route, request: Request) -> Response:
    try:
        return route.answer(request)
    except Refusal as refusal:
        return refusal.response
