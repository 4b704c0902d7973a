import json

import pytest

from tests.support import SHARED, needs_shared
from walkcount._graphs.files import read_graph
from walkcount._graphs.simulation import largest_component

pytestmark = needs_shared


def entries(path):
    return sorted(json.loads(path.read_text()).items()) if path.exists() else [("absent", {})]


@pytest.mark.parametrize(("name", "expected"), entries(SHARED / "formats" / "expected.json"))
def test_published_files_give_their_counts(name, expected):
    arcs = read_graph(SHARED / "formats" / name)[0].arcs
    largest = arcs.among(largest_component(arcs, arcs.degrees >= 0))
    counts = {
        "nodes": arcs.size,
        "edges": len(arcs.edges()),
        "nodes_with_an_edge": (arcs.degrees > 0).sum(),
        "lcc_nodes": largest.size,
        "lcc_edges": len(largest.edges()),
    }
    assert counts == {key: expected[key] for key in counts}


@pytest.mark.parametrize(("name", "truth"), entries(SHARED / "data" / "truth.json"))
def test_real_graphs_load_with_their_labels(name, truth):
    labels = SHARED / "data" / f"{name}.labels.csv.gz"
    edges = SHARED / "data" / f"{name}.edges.txt.gz"
    graph, notes = read_graph(edges, labels if labels.exists() else None)
    assert (len(graph.ids), len(graph.arcs.edges())) == (truth["nodes"], truth["edges"])
    assert (
        f"for {truth['nodes']:,} of {truth['nodes']:,} nodes" in " ".join(notes)
    ) == labels.exists()
