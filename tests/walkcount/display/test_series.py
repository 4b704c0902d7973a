"""Ratios, and several runs as text, a table and a chart."""

import csv
import json
from dataclasses import astuple

import numpy as np
import pytest
from matplotlib.dates import date2num
from rich.cells import cell_len

from tests.walkcount.display.samples import CORE, MARKUP, around, group_estimates, result_of
from walkcount import Comparison, UsageError
from walkcount._display.ratios import factor_text, growth_text
from walkcount._estimators.results.estimates import Estimate, exactly
from walkcount._run.differences import excludes_one, ratio, ratios

SERVERS = ["a.example", "social.b.example", "c.example"]


def series(count, servers=None, estimates=CORE):
    """Each run has half the first's figures more than the last."""
    days = [f"2026-{month:02}-{month:02}" for month in range(1, count + 1)]
    results = [
        result_of(
            estimates={
                k: Estimate(*(n * factor for n in astuple(e))) for k, e in estimates.items()
            },
            first_fetch=f"{day}T10:00:00Z",
        )
        for day, factor in zip(days, np.arange(1, 9, 0.5).tolist(), strict=False)
    ]
    return Comparison(results, servers or days, servers or ["plain"] * count, [])


def words(comparison):
    return [" ".join(line.split()) for line in repr(comparison).splitlines()]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (Estimate(16, 2, 128), Estimate(32, 2, 512), (2, 2 / 32, 2 * 32)),
        (exactly(10), Estimate(20, 16, 23), (2, 1.6, 2.3)),
        (Estimate(10, 8, 20), exactly(20), (2, 1, 2.5)),
        (exactly(10), Estimate(20, 0, 30), (2, 0, 3)),
        (Estimate(10, 0, 20), exactly(30), (3, 1.5, None)),
        (Estimate(10, 8, 12), Estimate(0, 0, 4), (0, 0, 0.4)),
        (Estimate(10, 0, 12), Estimate(0, 0, 4), (0, 0, None)),
        (Estimate(10), exactly(5), (0.5, None, None)),
        (Estimate(0, 0, 4), exactly(5), (None, None, None)),
        (Estimate(2, -1, 4), exactly(5), (None, None, None)),
        (exactly(5), Estimate(), (None, None, None)),
    ],
)
def test_a_ratio(first, second, expected):
    assert astuple(ratio(first, second)) == pytest.approx(expected)


def test_a_ratios_interval_covers_the_truth():
    logs = np.random.default_rng(0).normal(np.log([100, 150]), [0.1, 0.4], (2000, 2))
    margins = np.expm1(1.96 * np.array([0.1, 0.4]))
    found = [ratio(*map(around, pair, margins)) for pair in np.exp(logs)]
    assert np.mean([one.low <= 1.5 <= one.high for one in found]) == pytest.approx(0.95, abs=0.015)


def test_a_correlation_has_no_ratio_but_a_positive_mean_has():
    estimates = dict.fromkeys(("assortativity", "mean[age]", "gini[followers]"), around(0.3))
    assert [one.value for one in ratios(estimates, estimates).values()] == [None, 1, 1]


def test_rounding_errors_are_no_change():
    assert not excludes_one(ratio(exactly(0.3), exactly(0.1 + 0.2)))


@pytest.mark.parametrize(
    ("found", "growth", "factor"),
    [
        (Estimate(1.4567, 1.204, 1.781), "+46% (+20% to +78%)", "1.46 (1.20 to 1.78)"),
        (Estimate(1.0001, 0.98, 1.02), "0% (-2.0% to +2.0%)", "1.000 (0.980 to 1.020)"),
        (Estimate(12.34, 0.312, 456), "+1,100% (-69% to +46,000%)", "12 (0.31 to 460)"),
        (Estimate(3, 1.5), "+200% (at least +50%)", "3.0 (at least 1.5)"),
        (Estimate(0, 0, 0.4), "-100% (-100% to -60%)", "0 (0 to 0.40)"),
        (Estimate(0.5), "-50% (no interval)", "0.50 (no interval)"),
    ],
)
def test_a_ratio_in_words(found, growth, factor):
    assert (growth_text(found), factor_text(found)) == (growth, factor)


def test_two_dates_show_the_difference_and_the_growth():
    lines = words(series(2, estimates=CORE | {"assortativity": Estimate(-0.2, -0.21, -0.19)}))
    assert lines[0] == "2026-01-01 2026-02-02 difference change"
    assert lines[1] == "nodes 76,000 114,000 +38,000 +50% (+34% to +68%) *"
    assert lines[6] == "assortativity -0.200 -0.300 -0.100 (-0.118 to -0.082) *"


def test_servers_stand_side_by_side_with_no_talk_of_change():
    lines = words(series(3, SERVERS))
    assert lines[:2] == [" ".join(SERVERS), "nodes 76,000 114,000 152,000"]
    assert "nodes 1.50x (1.34 to 1.68) * 2.00x (1.79 to 2.24) *" in lines
    for count in (2, 3, 9):
        assert "chang" not in repr(series(count, [f"{n}.example" for n in range(count)])).lower()


@pytest.mark.parametrize("count", [2, 3, 12])
def test_the_text_fits_and_is_harmless(count):
    labels = [f"{number}-{MARKUP}-日本語-a-long-name" for number in range(count)]
    for comparison in (series(count), series(count, labels, CORE | group_estimates([MARKUP]))):
        lines = repr(comparison).splitlines()
        assert max(map(cell_len, lines)) <= 80 and "".join(lines).isprintable()
    assert repr(series(count)).count(") *") == len(CORE) * (count - 1)


def test_a_quantity_that_one_run_lacks_is_still_compared_for_the_others():
    wide, narrow = result_of(), result_of(estimates={"edges": CORE["edges"]})
    comparison = Comparison([wide, narrow, wide], ["a", "b", "c"], ["plain"] * 3, [])
    assert ["nodes" in one for one in comparison.ratios] == [False, True]
    assert list(csv.reader(comparison.table("csv").splitlines()))[:2] == [
        ["quantity", "a", "b", "c", "b / a", "c / a"],
        [
            "accounts",
            "76,000 (70,000 to 82,000)",
            "",
            "76,000 (70,000 to 82,000)",
            "",
            "1.00 (0.89 to 1.12)",
        ],
    ]
    assert "nodes 76,000 76,000" in words(comparison)


def test_the_json_and_the_frame_have_every_later_run():
    comparison = series(3)
    found = json.loads(json.dumps(comparison.to_dict(), allow_nan=False))
    assert [one["nodes"]["value"] for one in found["ratios"]] == pytest.approx([1.5, 2])
    assert found["later_differences"][0] == found["differences"] != found["later_differences"][1]
    assert found["results"][:2] == [found["first"], found["second"]]
    assert comparison.to_pandas().loc[("2026-03-03", "edges"), "value"] == CORE["edges"].value
    assert list(series(2).to_pandas().index) == list(CORE)


def test_the_chart_has_the_main_quantities_against_dates():
    others = dict.fromkeys(
        ("nodes[a&b]", "nodes[lang=en]", "share[lang=en]", "triads[030T]"), around(9)
    )
    estimates = {"nodes": CORE["nodes"]} | group_estimates(["tv"]) | others
    nodes, group = series(3, estimates=estimates).plot().axes
    assert (nodes.get_title(), group.get_title()) == ("accounts", "accounts in tv")
    days = date2num(np.array(["2026-01-01", "2026-02-02", "2026-03-03"], "datetime64[D]"))
    assert group.lines[0].get_xydata().T.tolist() == [days.tolist(), [1000, 1500, 2000]]
    assert nodes.collections[0].get_segments()[0][:, 1].tolist() == [70_123.4, 82_101.9]


def test_the_chart_of_servers_is_saved_and_shows_in_a_notebook(tmp_path):
    comparison = series(2, ["a.example", "$\\bad$\x1b"], {"nodes": CORE["nodes"]})
    assert comparison.plot(tmp_path / "chart.svg")._repr_png_().startswith(b"\x89PNG")
    assert r">$\bad$\x1b</text>" in (tmp_path / "chart.svg").read_text()
    with pytest.raises(UsageError, match=r"\.svg, \.pdf or \.png"):
        comparison.plot(tmp_path / "chart.jpg")
