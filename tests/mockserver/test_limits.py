import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from walkcount import UsageError
from walkcount._base.units import Rate
from walkcount._mockserver.limits import Window, as_delay
from walkcount._mockserver.settings import Settings


def test_a_window_of_over_a_year_is_refused():
    with pytest.raises(UsageError, match="--rate-limit"):
        Settings(rate_limit=Rate(3, 999 * 86400))


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.floats(0, 7), max_size=20), st.booleans())
def test_a_client_that_waits_as_told_is_never_refused(gaps, aligned):
    window, now = Window(Rate(3, 5), aligned), 1.8e9
    for gap in gaps:
        quota = window.charge(now := now + gap)
        assert not quota.exceeded
        if not quota.remaining:
            assert window.charge(now).exceeded
            now += int(as_delay(quota.reset, now)) + 1e-5
