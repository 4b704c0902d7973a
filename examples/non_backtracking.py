"""A method of one's own: a walk that never steps straight back, unless it must.

walkcount evaluate edges.csv --method crossfit,examples/non_backtracking.py:NonBacktracking
"""

from collections.abc import Generator, Sequence
from random import Random
from statistics import fmean, stdev

import walkcount
from walkcount import Estimate
from walkcount.testing import check_method

BATCHES, STUDENTS_T = 10, 2.262


class NonBacktracking(walkcount.Method):
    """It visits accounts in proportion to their degrees, so it weighs each by 1 / degree."""

    quantities = ("mean_degree",)

    def __init__(self) -> None:
        self.weights: list[float] = []

    def walk(self, start: int, random: Random) -> Generator[int, Sequence[int], None]:
        previous, account = None, start
        while True:
            neighbours = yield account
            onward = [other for other in neighbours if other != previous] or neighbours
            previous, account = account, random.choice(onward)

    def update(self, account: int, neighbours: Sequence[int]) -> None:
        self.weights.append(1 / len(neighbours))

    def estimates(self) -> dict[str, Estimate | None]:
        if not (size := len(self.weights) // BATCHES):
            return {"mean_degree": None}
        # Steps are correlated, but the means of long batches hardly are.
        means = [fmean(self.weights[at * size : (at + 1) * size]) for at in range(BATCHES)]
        value = 1 / fmean(self.weights)
        margin = STUDENTS_T * stdev(means) / BATCHES**0.5 * value**2
        return {"mean_degree": Estimate(value, max(0, value - margin), value + margin)}


if __name__ == "__main__":
    check_method(NonBacktracking)
    scores = walkcount.evaluate(
        None, ["crossfit", NonBacktracking], generate=5000, budget=300, runs=40
    )
    for name, result in scores.results.items():
        score = result["mean_degree"]
        print(f"{name}: NRMSE {score['nrmse']:.3f} ± {score['nrmse_se']:.3f}")
