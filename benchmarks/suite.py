"""The real graphs, and the gain of one method over another."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from statistics import geometric_mean

from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._evaluation.scores import Score
from walkcount._graphs.files import read_graph
from walkcount._graphs.graph import Graph

SUITE = (
    "soc-epinions1",
    "email-enron",
    "musae-github",
    "twitch-de",
    "com-dblp",
    "deezer-europe",
    "gemsec-deezer-hu",
    "musae-facebook-pages",
)
BOTH = ("srw1", "crossfit")

Scores = Mapping[str, Mapping[str, Score]]


def load(data: Path, name: str, labelled: bool = False) -> Graph:
    labels = data / f"{name}.labels.csv.gz" if labelled else None
    return read_graph(data / f"{name}.edges.txt.gz", labels)[0]


def load_follows(data: Path, name: str) -> Graph:
    return read_graph(data / f"{name}.directed.txt.gz", directed=True)[0]


def ratios(results: Iterable[Scores], baseline: str = "srw1") -> list[float]:
    """The baseline's NRMSE over crossfit's, for each graph and core quantity."""
    return [
        scores[baseline][quantity]["nrmse"] / scores["crossfit"][quantity]["nrmse"]
        for scores in results
        for quantity in CORE_QUANTITIES
    ]


def coverages(results: Iterable[Scores], method: str) -> list[float]:
    return [scores[method][q]["coverage"] for scores in results for q in CORE_QUANTITIES]


def summary(results: list[Scores]) -> list[str]:
    """The gain, the worst ratio, and crossfit's mean and worst coverage."""
    gains, covered = ratios(results), coverages(results, "crossfit")
    return [
        f"{geometric_mean(gains):.2f}",
        f"{min(gains):.2f}",
        f"{sum(covered) / len(covered):.1%}",
        f"{min(covered):.1%}",
    ]


SUMMARY_HEADER = ("Gain", "Worst cell's ratio", "Coverage", "Worst cell's coverage")
