"""A row of the table of quantities is all that a new quantity takes, a negative one too."""

import numpy as np
import pytest

import walkcount
from tests.support import irregular_graph
from walkcount._estimators.quantities.table import QUANTITIES, Quantity
from walkcount._report.charts import trace_view
from walkcount._report.page import render
from walkcount._stored.replaying import replay


def test_a_negative_quantity_is_estimated_counted_and_shown(monkeypatch, tmp_path):
    def formula(total):
        return total("triangles") / total("edges") - 1

    row = Quantity("triangle deficit", "triangles per tie, less 1", formula=formula, low=-1.0)
    monkeypatch.setitem(QUANTITIES, "deficit", row)
    graph = irregular_graph(3000)
    truth = walkcount.exact(graph)
    assert truth["deficit"] == pytest.approx(truth["triangles"] / truth["edges"] - 1)

    result = walkcount.crawl(graph, precision=0.1, precision_of="deficit", directory=tmp_path)
    estimate = result.estimates["deficit"]
    assert result.stopped == "precision"
    assert -1 < estimate.low < truth["deficit"] < estimate.high < 0
    [line] = [line for line in repr(result).splitlines() if "deficit" in line]
    assert float(line.split()[1]) == pytest.approx(estimate.value, abs=0.01)
    page = render(replay(tmp_path))
    assert "Triangle deficit" in page and "triangles per tie, less 1" in page
    scores = walkcount.evaluate(graph, runs=4, budget=400, jobs=1).results["crossfit"]["deficit"]
    assert 0 < scores["nrmse"] < scores["margin"]


def test_a_chart_shows_negative_values():
    calls, value = np.array([1.0, 2.0, 3.0]), np.array([-0.3, -0.2, -0.25])
    bottom, top = trace_view(calls, value, value - 0.1, value + 0.1)
    assert bottom < -0.4 < -0.1 < top
