"""DataFrames in and out, and what Python says where the command line prints a note."""

import math
import sys
import warnings

import pandas
import pytest

import walkcount
from tests.walkcount.display.samples import result_of
from walkcount._estimators.results.estimates import Estimate

EDGES = pandas.DataFrame({"weight": 9, "to": [1, 2, 0, 3], "from": [0.0, 1.0, 2.0, 2.0]})
LABELS = pandas.DataFrame({"age": [20, 30, None, 60], "id": [0, 1, 2, 3]})


def test_a_result_is_a_frame_of_floats():
    frame = result_of(estimates={"nodes": Estimate(5, 4, 7), "edges": Estimate()}).to_pandas()
    assert frame.loc["nodes"].to_dict() == {"value": 5, "low": 4, "high": 7}
    assert math.isnan(frame.loc["edges", "value"])


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(walkcount.WalkcountError, match="pip install pandas"):
        result_of().to_pandas()


@pytest.mark.parametrize("labels", [LABELS, LABELS.set_index("id"), LABELS.convert_dtypes()])
@pytest.mark.parametrize(
    "edges", [EDGES, pandas.DataFrame(EDGES[["from", "to"]].to_numpy()), EDGES.convert_dtypes()]
)
def test_frames_of_edges_and_labels_are_counted(edges, labels):
    with warnings.catch_warnings(action="error"):
        truth = walkcount.exact(edges, labels=labels, groups=["a:age=..30", "b:age=60"])
    assert [truth[key] for key in ("nodes", "edges", "triangles", "nodes[a]")] == [4, 4, 1, 2]
    assert truth["edges[b,a]"] == 0
    assert walkcount.crawl(edges).estimates["edges"].value == 4


@pytest.mark.parametrize(
    ("edges", "labels", "cause"),
    [
        (EDGES.set_axis(["x", "y", "z"], axis=1), None, "name them source and target"),
        (EDGES.assign(to=[1, None, 0, 3]), None, "no id in row 1"),
        (EDGES.assign(to=[1, 2, 0, 2.0**60]), None, "dtype=str"),
        (EDGES[:0], None, "holds no edge"),
        (EDGES, LABELS[["age"]], "set_index"),
        (EDGES, LABELS.assign(id=[0, 0, 1, 2]), "several rows"),
        (EDGES, LABELS.assign(id=list("abcd")), "none of the labels' ids"),
    ],
)
def test_an_unclear_frame_is_refused(edges, labels, cause):
    with pytest.raises(walkcount.UsageError, match=cause):
        walkcount.exact(edges, labels=labels)


@pytest.mark.parametrize(
    ("function", "more"), [(walkcount.exact, {}), (walkcount.evaluate, {"runs": 1, "jobs": 1})]
)
def test_a_files_notes_and_a_groups_mismatch_are_warnings(tmp_path, function, more):
    (edges := tmp_path / "edges.csv").write_text("source,target\n0,1\n1,2\n2,2\n")
    (labels := tmp_path / "labels.csv").write_text("id,views\n0,5\n1,2000\n2,7\n")
    with pytest.warns(UserWarning) as caught:
        function(edges, labels=labels, groups="big:views=>1000", **more)
    dropped, mismatch = (str(warning.message) for warning in caught)
    assert dropped == "edges.csv: dropped the header on line 1; 1 loop."
    assert "views=1000.." in mismatch
    assert caught[0].filename == __file__
