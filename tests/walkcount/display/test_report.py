import numpy as np
import pytest

from tests.walkcount.display.samples import CORE, around, group_estimates, replay_of, result_of
from walkcount._estimators.registry import all_methods
from walkcount._estimators.results.estimates import Estimate, ResultWarning, exactly
from walkcount._estimators.results.warnings import SLOW_MIXING
from walkcount._report.charts import trace_view
from walkcount._report.page import render, write_charts
from walkcount._report.paragraph import method_paragraph
from walkcount._report.references import references
from walkcount._report.tables import (
    account_parts,
    breakdown_grids,
    homophily_grid,
    overlap_grid,
    tie_grid,
)
from walkcount._run.findings import Calls


def test_the_paragraph_states_the_run_and_its_findings():
    result = result_of(
        stopped="precision",
        estimates=CORE | {"edges[es,big]": Estimate(0, 0, 120)},
        warnings=[SLOW_MIXING],
    )
    groups = ["es:country=ES,AD", "big:degree=100..", "young:age=..29.5"]
    run = replay_of(result, burn_in=1000, walkers=2, precision=0.05, max_degree=5000, groups=groups)
    text = method_paragraph(run)
    for expected in (
        "We measured the network at http://127.0.0.1:8000 with walkcount",
        "(seed 7, 2 walkers) began at one account that we chose and took 2,710 steps",
        "after a burn-in of 1,000",
        "2,000 API calls, used the lists of 1,900 accounts fetched from 2026-03-01 to 2026-03-04",
        "precision target of ±5%",
        "The figures describe the connected component of the starting account",
        "more than 5,000 entries",
        "es (country “AD” or “ES”), big (degree at least 100) and young (age at most 29.5)",
        "ties, 402,000 (384,000 to 420,000)",
        "ties between es and big, none seen (at most 120)",
        "The walk lingers in communities",
    ):
        assert expected in text
    assert "--budget" not in text


def test_exact_values_are_not_called_estimates():
    result = result_of(stopped="exhausted", estimates={"nodes": exactly(34), "edges": exactly(78)})
    assert method_paragraph(replay_of(result)).endswith("exact values are: accounts, 34; ties, 78.")


def test_a_run_with_no_estimate_says_so_and_draws_nothing():
    page = render(replay_of(result_of(estimates=dict.fromkeys(CORE, Estimate()))))
    assert "too short to give an estimate" in page
    assert "not yet known" in page
    assert "<svg" not in page


def test_only_listed_settings_reach_the_page():
    run = replay_of(result_of(estimates={}), ties="mutual", source="http://host/?key=s3cret")
    page = render(run)
    assert "<dt>ties</dt><dd>mutual</dd>" in page
    assert "s3cret" not in page


def test_a_method_with_keys_of_its_own_gets_its_figures_and_plots():
    estimates = {"sr_edges": around(5000.0), "volume[a]": Estimate(77_700.0)}
    run = replay_of(result_of(method="srw1", estimates=estimates))
    page = render(run)
    assert page.count("<svg") == 2
    assert "Volume[a]: <b>77,700</b> (no interval)" in page
    assert "(Wu et al. 2017; Hardiman and Katzir 2013)" in page
    assert render(run) == page


def test_a_method_that_only_counts_ties_between_groups_leads_with_them():
    page = render(replay_of(result_of(estimates={"edges[a,b]": around(700.0)})))
    assert "<dt>Ties between a and b</dt>" in page


def test_a_run_on_stored_lists_alone_says_so():
    page = render(replay_of(result_of(calls=Calls())))
    assert "made no call of its own" in page
    assert "lists stored by earlier runs" in page


def test_the_table_of_ties_is_symmetric_and_marks_pairs_not_asked():
    grid = tie_grid(group_estimates(["a", "b", "c"], between=["c,a"]))
    values = [[cell and cell.figure.value for cell in row] for row in grid.rows.values()]
    assert grid.columns == list(grid.rows) == ["a", "b", "c"]
    assert values == [["4,000", None, "7,000"], [None, "5,000", None], ["7,000", None, "6,000"]]


def test_the_accounts_met_add_up():
    assert [part.number for part in account_parts(result_of())] == [1900, 28_100]


@pytest.mark.parametrize(
    ("last", "bottom", "top"),
    [
        ((100, 90, 110), 88.4, 111.6),
        ((100, 100, 100), 90, 110),
        ((100, np.nan, np.nan), 90, 110),
        ((100, 0, 1e12), 0, 324),
        ((0, 0, 50), 0, 54),
        ((0, 0, 0), 0, 1),
        ((0, np.nan, np.nan), 0, 1),
    ],
)
def test_a_plot_is_scaled_to_the_late_run_and_not_to_its_first_guess(last, bottom, top):
    columns = np.array([(1e6, 1, 1e15), last], dtype=float).T
    assert trace_view(np.array([10, 1000]), *columns) == pytest.approx((bottom, top))


def test_the_paragraph_has_sizes_and_citations_and_no_key_or_account():
    unseen = {"nodes[old]": Estimate(0, 0, 40), "wedges[old,old,old]": Estimate(0, 0, 9)}
    warnings = [
        ResultWarning("never_seen", "Never seen: nodes[old], wedges[old,old,old]. Read on."),
        ResultWarning.quoting("duplicate_ids", "Some may go by two ids.", "One is 'ann'."),
    ]
    result = result_of(estimates=CORE | group_estimates(["new"]) | unseen, warnings=warnings)
    groups = ["new:joined=2024-03..", "old:age=90.."]
    text = method_paragraph(replay_of(result, ids=["ann", *"bcde"], groups=groups))
    for expected in (
        "see Hardiman and Katzir 2013; Wu et al. 2017",
        "new (joined from 2024-03) and old (age at least 90)",
        "accounts in new, 1,000 (952 to 1,050)",
        "The run met no accounts in old,",
        "may go by two ids",
    ):
        assert expected in text
    assert "[" not in text and "ann" not in text.split() and "'ann'" not in text


@pytest.mark.parametrize("method", all_methods())
def test_every_method_has_references(method):
    *papers, software = references(method)
    assert papers and software.startswith("walkcount, version ")


def test_charts_are_saved_under_harmless_names_with_their_labels(tmp_path):
    estimates = {"nodes[../$a$]": around(5.0), "nodes[..$A$]": around(6.0)}
    paths = write_charts(replay_of(result_of(estimates=estimates)), tmp_path / "charts")
    assert [path.name for path in paths] == [
        "nodes-a.svg",
        "nodes-a.pdf",
        "nodes-a_.svg",
        "nodes-a_.pdf",
    ]
    assert ">accounts in ../$a$<" in paths[0].read_text()
    assert paths[1].read_bytes().startswith(b"%PDF")


def test_overlaps_ratios_means_and_values_get_their_own_tables():
    value = "town=<b>,a&b]"
    more = ("nodes[R&D&b]", "homophily[R&D,b]", "mean[age]", f"nodes[{value}]", f"share[{value}]")
    estimates = group_estimates(["R&D", "b"]) | dict.fromkeys(more, exactly(1))
    assert tie_grid(estimates).columns == ["R&D", "b"]
    assert [cell.figure.value for cell in overlap_grid(estimates).rows["b"]] == ["1", "2,000"]
    assert [bool(cell) for cell in homophily_grid(estimates).rows["b"]] == [True, False]
    assert list(breakdown_grids(estimates)["town"].rows) == ["<b>,a&b]"]
    asked = {"audiences": ["b:ann,bob"], "groups": ["R&D:bio~lab"]}
    text = method_paragraph(replay_of(result_of(estimates=estimates), **asked))
    assert (
        "R&D (bio containing “lab”) and b (the accounts tied to any of 2 chosen accounts)" in text
    )
    assert "mean of age, 1" in text and "bob" not in text
