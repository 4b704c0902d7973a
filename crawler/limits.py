"""Ceilings on what a service may do to us, each above anything a real one sends."""

MAX_RESPONSE_BYTES = 64 * 2**20
# pydantic's JSON parser enforces this one.
MAX_NESTING = 200
MAX_PAGES = 10_000
MAX_CURSOR_LENGTH = 16_384
# More than there are people.
MAX_COUNT = 10**10
MAX_EMPTY_PAGES = 100
MAX_REPEATED_PAGES = 5
MAX_REDIRECTS = 5
MAX_REFUSALS = 30
# A daily quota must fit.
MAX_WAIT_SECONDS = 25 * 3600
