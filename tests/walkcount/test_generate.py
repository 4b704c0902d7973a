import numpy as np
import pytest

from tests.support import as_igraph
from walkcount._base.errors import UsageError
from walkcount._graphs.generate import triangle_closing

NODES = 5000
GRAPH = triangle_closing(NODES, seed=1)


@pytest.mark.parametrize(("ties", "preferential"), [(1, 0.6), (3, 0.0), (3, 1.0), (6, 0.6)])
def test_every_new_node_adds_its_ties_to_one_component(ties, preferential):
    graph = as_igraph(triangle_closing(200, 0, ties=ties, preferential=preferential).arcs)
    assert graph.ecount() == ties * (ties + 1) // 2 + ties * (200 - ties - 1)
    assert graph.is_connected()


def test_it_has_hubs_and_about_the_papers_triangles_a_node():
    assert GRAPH.arcs.degrees.max() > 20 * GRAPH.arcs.degrees.mean()
    triangles = len(as_igraph(GRAPH.arcs).list_triangles())
    assert triangles / NODES == pytest.approx(550_499 / 600_000, rel=0.15)


def test_it_repeats_with_its_seed():
    first, again, other = (triangle_closing(300, seed) for seed in (1, 1, 2))
    assert np.array_equal(first.arcs.targets, again.arcs.targets)
    assert first.attributes == again.attributes != other.attributes
    assert not np.array_equal(first.arcs.targets, other.arcs.targets)


def test_countries_are_shared_along_ties_and_a_few_values_are_unknown():
    countries, ages = GRAPH.attributes["country"], GRAPH.attributes["age"]
    by_chance = sum((countries.count(country) / NODES) ** 2 for country in set(countries))
    assert np.mean([countries[a] == countries[b] for a, b in GRAPH.arcs.edges()]) > 1.5 * by_chance
    assert all(0 < values.count(None) < 0.05 * NODES for values in (countries, ages))
    assert all(16 <= int(age) <= 80 for age in ages if age)


@pytest.mark.parametrize("wrong", [{"nodes": 3}, {"ties": 0}, {"preferential": 1.5}])
def test_impossible_models_are_refused(wrong):
    with pytest.raises(UsageError):
        triangle_closing(**{"nodes": 10, "seed": 0} | wrong)
