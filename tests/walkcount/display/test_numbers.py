import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from walkcount._base.words import duration
from walkcount._display.numbers import FormattedEstimate, formatted
from walkcount._estimators.results.estimates import Estimate, exactly


@pytest.mark.parametrize(
    ("key", "estimate", "expected"),
    [
        ("edges", Estimate(401_880, 384_100, 420_480), ("402,000", "384,000 to 420,000", "±4.6%")),
        ("edges", Estimate(401_880, 401_013, 402_744), ("401,900", "401,000 to 402,700", "±0.22%")),
        ("nodes", Estimate(5012, 612, 40_490), ("5,000", "610 to 40,000", "-88%/+708%")),
        ("wedges[a,b,a]", Estimate(1, 1, 1e8), ("too few seen", "", "")),
        ("assortativity", Estimate(-0.01, -0.05, 0.03), ("-0.010", "-0.050 to 0.030", "±0.040")),
        ("nodes", Estimate(34.2, 33.1, 35.3), ("34", "33 to 35", "±3.2%")),
        ("nodes", Estimate(34.2, 34, 34.4), ("34", "34 to 35", "±0.58%")),
        ("triangles[a,a,b]", Estimate(0.41, 0.05, 3.3), ("0.4", "0.05 to 3", "-88%/+705%")),
        ("avg_clustering", Estimate(0.13776, 0.12, 0.1581), ("0.138", "0.120 to 0.158", "±15%")),
        ("share[a]", Estimate(0.2512, 0.2301, 0.2742), ("25.1%", "23.0% to 27.4%", "")),
        (
            "wedges",
            Estimate(1.234e9, 1.1e9, 1.38e9),
            ("1.23 billion", "1.10 billion to 1.38 billion", "±12%"),
        ),
        ("nodes", Estimate(4e16, 1e16, 1.9e17), ("4.0e16", "1.0e16 to 1.9e17", "-75%/+375%")),
        ("edges", exactly(405_739), ("405,739", "exact", "")),
        ("triangles", exactly(0), ("0", "exact", "")),
        ("mean_degree", exactly(10.69465), ("10.69", "exact", "")),
        ("edges[a,b]", Estimate(0, 0, 123.4), ("none seen", "at most 130", "")),
        ("share[a]", Estimate(0, 0, 0.0312), ("none seen", "at most 3.2%", "")),
        ("nodes", Estimate(75_877.3), ("75,900", "no interval", "")),
        ("nodes", Estimate(75_877.3, 1, math.inf), ("75,900", "no interval", "")),
        ("nodes", Estimate(), ("not yet known", "", "")),
    ],
)
def test_wording(key, estimate, expected):
    assert formatted(key, estimate) == FormattedEstimate(*expected)


def read_back(text):
    number, _, scale = text.replace(",", "").partition(" ")
    return float(number) * {"": 1, "billion": 1e9, "trillion": 1e12}[scale]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(-9, 18), st.floats(-6, 0.36))
def test_rounding_moves_no_number_by_more_than_a_twentieth_of_the_interval(size, spread):
    value, factor = 10**size, math.exp(10**spread)
    numbers = (value, value / factor, value * factor)
    shown = formatted("own_key", Estimate(*numbers))
    read = [read_back(text) for text in (shown.value, *shown.interval.split(" to "))]
    assert read[1] <= read[0] <= read[2]
    assert read == pytest.approx(numbers, abs=(numbers[2] - numbers[1]) / 19.99, rel=0)
    assert read == pytest.approx(numbers, rel=0.0501, abs=0)


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0.2, "1 s"),
        (60, "1 min"),
        (95, "1 min 35 s"),
        (1234, "21 min"),
        (3599, "1 h"),
        (12_000, "3 h 20 min"),
        (300_000, "3 days 11 h"),
    ],
)
def test_durations(seconds, text):
    assert duration(seconds) == text
