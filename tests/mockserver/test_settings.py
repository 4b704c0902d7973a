import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from walkcount import UsageError
from walkcount._mock.serving import mock_settings
from walkcount._mockserver.limits import Window, as_delay
from walkcount._mockserver.settings import Rate, parse_latency
from walkcount._options.models import ServeOptions


def parse_rate(text):
    return mock_settings(ServeOptions(rate_limit=text)).rate_limit


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("300/60s", Rate(300, 60)),
        ("10/s", Rate(10, 1)),
        (" 5 / 1.5 MIN", Rate(5, 90)),
        ("5000/hour", Rate(5000, 3600)),
        ("3/60", Rate(3, 60)),
    ],
)
def test_rates(text, rate):
    assert parse_rate(text) == rate


@pytest.mark.parametrize("text", ["", "300", "0/1s", "3/0s", "-3/1s", "3/999d", "1.5/s"])
def test_bad_rates(text):
    with pytest.raises(UsageError, match="--rate-limit"):
        parse_rate(text)


@pytest.mark.parametrize(("text", "seconds"), [("50ms", 0.05), (".5s", 0.5), ("0", 0)])
def test_latencies(text, seconds):
    assert parse_latency(text) == pytest.approx(seconds)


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
