"""The papers' graphs, from the files that SNAP publishes."""

import tarfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import connected_components

from benchmarks import suite
from walkcount._base.errors import WalkcountError
from walkcount._estimators.arrays import Adjacency
from walkcount._estimators.quantities.census import tie_matrix
from walkcount._graphs.files import read_graph
from walkcount._graphs.graph import Graph

FILES = {
    "soc-epinions1": "soc-Epinions1.txt.gz",
    "email-enron": "email-Enron.txt.gz",
    "ego-facebook": "facebook_combined.txt.gz",
    "com-dblp": "com-dblp.ungraph.txt.gz",
}
FEATURES = "facebook.tar.gz"
_GENDERS = {"gender;anonymized feature 77": "1", "gender;anonymized feature 78": "2"}


def load(data: Path, name: str, labelled: bool = False) -> Graph:
    """The largest component, undirected. A folder made for `make bench` serves too."""
    if (data / f"{name}.edges.txt.gz").exists():
        return suite.load(data, name, labelled)
    graph = _largest_component(read_graph(_needed(data / FILES[name]))[0])
    if not labelled:
        return graph
    genders = dict(_genders(_needed(data / FEATURES)))
    return replace(graph, attributes={"gender": [genders.get(node) for node in graph.ids]})


def _needed(path: Path) -> Path:
    if not path.exists():
        raise WalkcountError(f"{path} is missing: download it from https://snap.stanford.edu/data/")
    return path


def _largest_component(graph: Graph) -> Graph:
    matrix = tie_matrix(graph.arcs)
    pieces = connected_components(matrix, directed=False)[1]
    kept = np.flatnonzero(pieces == np.bincount(pieces).argmax())
    arcs = Adjacency.from_matrix(matrix[kept][:, kept])
    return Graph([graph.ids[node] for node in kept.tolist()], arcs)


def _genders(path: Path) -> Iterator[tuple[str, str]]:
    """Each ego network numbers its features apart, and keeps the ego's own in another file."""
    with tarfile.open(path) as archive:
        lines = {
            Path(member.name).name: file.read().decode().splitlines()
            for member in archive
            if "feat" in Path(member.name).suffix and (file := archive.extractfile(member))
        }
    for ego in (name.removesuffix(".featnames") for name in lines if name.endswith(".featnames")):
        features = [line.split(" ", 1)[1] for line in lines[f"{ego}.featnames"]]
        for row in (*lines[f"{ego}.feat"], f"{ego} {lines[f'{ego}.egofeat'][0]}"):
            node, *flags = row.split()
            for feature, flag in zip(features, flags, strict=True):
                if flag == "1" and feature in _GENDERS:
                    yield node, _GENDERS[feature]
