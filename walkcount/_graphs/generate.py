"""Labelled networks with hubs and triangles, of any size."""

import zlib
from bisect import bisect
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from walkcount._base.errors import UsageError
from walkcount._estimators.arrays import Adjacency, Ints
from walkcount._estimators.quantities.census import OnProgress
from walkcount._estimators.rng import Rng
from walkcount._graphs.follows import Recipe, follow_graph
from walkcount._graphs.graph import Graph
from walkcount._graphs.kept import kept_arrays
from walkcount._graphs.profiles import profiles
from walkcount._graphs.service import Accounts, ServiceRecipe, service_graph

_COUNTRIES = {"US": 0.3, "BR": 0.2, "DE": 0.15, "JP": 0.15, "ES": 0.12, "NG": 0.06, "HK": 0.02}
_SAME_COUNTRY = 0.6
_YOUNGEST, _OLDEST = 16, 80
_UNKNOWN = 0.03
_FEWEST_TO_KEEP = 200_000


def generate(nodes: int, shape: str, seed: int, on_progress: OnProgress | None = None) -> Graph:
    if shape == "triangles":
        return triangle_closing(nodes, seed)
    if shape == "service":
        return service(nodes, seed, on_progress=on_progress)
    return follows(nodes, seed, on_progress=on_progress)


def follows(
    nodes: int, seed: int, recipe: Recipe | None = None, on_progress: OnProgress | None = None
) -> Graph:
    """The largest component of a follow graph. Accounts tend to have their community's country."""

    def make() -> list[Ints]:
        arcs, communities = follow_graph(nodes, seed, chosen, on_progress or (lambda *_: None))
        return [arcs.offsets, arcs.targets, communities]

    chosen = recipe or Recipe()
    name = _kept_name("follows", nodes, seed, chosen)
    offsets, targets, communities = kept_arrays(name, make)
    size, rng = len(communities), np.random.default_rng(Rng(seed, "attributes").index(2**32))
    own, usual = (
        rng.choice(len(_COUNTRIES), count, p=list(_COUNTRIES.values()))
        for count in (size, int(communities.max()) + 1)
    )
    countries = np.where(rng.random(size) < _SAME_COUNTRY, usual[communities], own)
    ages = rng.integers(_OLDEST - _YOUNGEST + 1, size=(2, size)).min(axis=0)

    def column(values: Iterable[object], places: Ints) -> list[str | None]:
        texts = np.array([*map(str, values), None], dtype=object)
        return list(texts[np.where(rng.random(size) < _UNKNOWN, -1, places)])

    attributes = {
        "country": column(_COUNTRIES, countries),
        "age": column(range(_YOUNGEST, _OLDEST + 1), ages),
    }
    return Graph(list(map(str, range(size))), Adjacency(offsets, targets), True, attributes, name)


def service(
    nodes: int,
    seed: int,
    recipe: ServiceRecipe | None = None,
    on_progress: OnProgress | None = None,
) -> Graph:
    """Every account of a service that is divided by language. Ids are places in sign-up order."""

    def make() -> list[Ints]:
        arcs, accounts = service_graph(nodes, seed, chosen, on_progress or (lambda *_: None))
        return [arcs.offsets, arcs.targets, *accounts]

    chosen = recipe or ServiceRecipe()
    name = _kept_name("service", nodes, seed, chosen)
    offsets, targets, *columns = kept_arrays(name, make)
    arcs, accounts = Adjacency(offsets, targets), Accounts(*columns)
    rng = np.random.default_rng(Rng(seed, "attributes").index(2**32))
    attributes = profiles(accounts, arcs.degrees, [one.code for one in chosen.languages], rng)
    return Graph(list(map(str, accounts.places.tolist())), arcs, True, attributes, name)


def _kept_name(shape: str, nodes: int, seed: int, recipe: object) -> str | None:
    # numpy does not promise the same draws in another release.
    recipe_mark = zlib.crc32(f"{recipe} {np.__version__}".encode())
    return f"{shape}-{nodes}-{seed}-{recipe_mark:08x}" if nodes >= _FEWEST_TO_KEEP else None


def triangle_closing(nodes: int, seed: int, *, ties: int = 3, preferential: float = 0.6) -> Graph:
    """The hybrid triangle-closing model of Cooper, Radzik and Siantos, grown from a clique.

    Each new node makes `ties` ties. The first goes to a host, drawn in proportion to degree. Each
    other is drawn the same way with probability `preferential`, and else among the host's
    neighbours, which closes a triangle. A node tends to share its host's `country`; its `age` is
    independent. A few values of each are unknown.
    """
    if ties < 1 or not 0 <= preferential <= 1:
        raise UsageError("the model needs at least 1 tie a node, and a probability from 0 to 1")
    if nodes <= ties:
        raise UsageError(f"a generated graph needs at least {ties + 1} nodes, not {nodes}")
    ends, hosts = _grow(nodes, ties, preferential, Rng(seed, "triangle-closing"))
    pairs = np.array(ends, dtype=np.int32).reshape(-1, 2)
    arcs = Adjacency.from_edges(nodes, pairs[:, 0], pairs[:, 1])
    rng = Rng(seed, "attributes")
    attributes = {
        "country": _partly_unknown(_countries(hosts, rng), rng),
        "age": _partly_unknown(_ages(nodes, rng), rng),
    }
    return Graph([str(node) for node in range(nodes)], arcs, attributes=attributes)


def _grow(
    nodes: int, ties: int, preferential: float, rng: Rng
) -> tuple[list[int], list[int | None]]:
    """Both ends of every edge in turn, and each node's host."""
    uniform, founders = rng.uniform, range(ties + 1)
    around = [[other for other in founders if other != node] for node in founders]
    # A node appears here once for each tie, so a uniform draw is in proportion to degree.
    ends = [end for node in founders for other in range(node) for end in (node, other)]
    hosts: list[int | None] = [None] * len(founders)
    for node in range(len(founders), nodes):
        host = ends[int(uniform() * len(ends))]
        chosen = [host]
        while len(chosen) < ties:
            pool = ends if uniform() < preferential else around[host]
            while (other := pool[int(uniform() * len(pool))]) in chosen:
                pass
            chosen.append(other)
        for other in chosen:
            around[other].append(node)
            ends += (node, other)
        around.append(chosen)
        hosts.append(host)
    return ends, hosts


def _countries(hosts: list[int | None], rng: Rng) -> list[str]:
    names, bounds = list(_COUNTRIES), list(accumulate(_COUNTRIES.values()))[:-1]
    countries: list[str] = []
    for host in hosts:
        if host is not None and rng.uniform() < _SAME_COUNTRY:
            countries.append(countries[host])
        else:
            countries.append(names[bisect(bounds, rng.uniform())])
    return countries


def _ages(nodes: int, rng: Rng) -> list[str]:
    """The lesser of two draws, so that the young outnumber the old."""
    ages = [str(age) for age in range(_YOUNGEST, _OLDEST + 1)]
    return [ages[min(rng.index(len(ages)), rng.index(len(ages)))] for _ in range(nodes)]


def _partly_unknown(values: list[str], rng: Rng) -> list[str | None]:
    return [None if rng.uniform() < _UNKNOWN else value for value in values]
