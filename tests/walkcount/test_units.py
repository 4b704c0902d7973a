"""One parser for each unit, so every flag takes the same spellings."""

from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from walkcount._base.units import Rate, fraction, rate, seconds, whole


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("300/60s", Rate(300, 60)),
        ("300/1m", Rate(300, 60)),
        (" 300 / Minute", Rate(300, 60)),
        ("10/s", Rate(10, 1)),
        (" 5 / 1.5 MIN", Rate(5, 90)),
        ("5,000/hour", Rate(5000, 3600)),
        ("3/60", Rate(3, 60)),
    ],
)
def test_rates(text, found):
    assert rate(text) == found


@pytest.mark.parametrize(
    "text", ["", "300", "300/", "0/1s", "3/0s", "-3/1s", "1.5/s", "3/fortnight"]
)
def test_bad_rates(text):
    with pytest.raises(ValueError, match="CALLS/TIME"):
        rate(text)


@pytest.mark.parametrize(
    ("written", "found"),
    [
        ("50ms", 0.05),
        (".5s", 0.5),
        ("2hours", 7200),
        (" 6 D", 518_400),
        ("120", 120),
        (1.5, 1.5),
        (timedelta(minutes=2), 120),
    ],
)
def test_times(written, found):
    assert seconds(written) == pytest.approx(found)


def test_no_time_at_all_is_taken_only_where_it_is_allowed():
    assert seconds("0", may_be_zero=True) == 0
    with pytest.raises(ValueError, match="above 0"):
        seconds("0s")


def test_a_percentage_is_the_very_float_of_its_share():
    assert fraction("7%") == fraction("±7 %") == fraction("0.07") == 0.07


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.text("0123456789./,%e- smhdinf", max_size=8), st.sampled_from([whole, seconds, rate]))
def test_any_text_gives_a_value_that_reads_back_or_a_complaint(text, parse):
    try:
        found = parse(text)
    except ValueError as error:
        assert str(error).startswith(("must be", "is "))
    else:
        assert parse(found) == found
