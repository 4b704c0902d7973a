"""The survey at GitHub's prices: an hour of GraphQL's quota, and two hours of REST's."""

from pathlib import Path

from benchmarks.index import HEADER, SIZE, rows_of
from benchmarks.pages import table
from walkcount._graphs.generate import service

RUNS = 24
# About 30% of the calls are the index's, which leaves under 5,000 points to GraphQL.
AN_HOUR = 7000


def measure(data: Path) -> str:
    graph = service(SIZE, 0)
    rows = [
        *rows_of("`github-graphql`", graph, (5000, AN_HOUR), RUNS, api="github-graphql"),
        *rows_of("`github`", graph, (10_000,), RUNS, api="github"),
    ]
    return table(("API", *HEADER[1:]), [row.cells() for row in rows]) + (
        "\n\nNRMSE on the divided service of 2M with its index, and counts 3% stale. A call of "
        f"GraphQL carries at most 10 lists and costs one point. {AN_HOUR:,} calls take an hour's "
        "points, since about 30% go to the index on REST's quota. REST's row takes two hours."
    )
