"""The only source of randomness in a walk."""

import random

import numpy as np

from .arrays import Floats, Ints


class Rng:
    """Seeded draws that no library upgrade can change.

    A run resumes by replaying its walk, so the sequence must hold for ever. Python promises that
    of `random.Random.random` and of nothing else here or in numpy, so every draw is built on it.
    """

    def __init__(self, seed: int, stream: str = "") -> None:
        source = random.Random()
        source.seed(f"{seed}/{stream}", version=2)
        self.uniform = source.random

    def index(self, count: int) -> int:
        return int(self.uniform() * count)

    def weighted(self, weights: Floats, count: int) -> list[int]:
        """Places drawn with replacement, in proportion to their weights."""
        # A running sum adds in order, so it is the same on every machine.
        totals = np.cumsum(weights)
        whole = totals.item(-1)
        points = [self.uniform() * whole for _ in range(count)]
        places: list[int] = totals[:-1].searchsorted(points, "right").tolist()
        return places

    def systematic(self, weights: Floats, size: int) -> tuple[Ints, Floats]:
        """At most `size` places, drawn by weight without replacement, and the chance of each."""
        if len(weights) <= size:
            return np.arange(len(weights)), np.ones(len(weights))
        chances = np.minimum(1, size * weights / np.cumsum(weights)[-1])
        places = self.by_chance(chances)
        return places, chances[places]

    def by_chance(self, chances: Floats) -> Ints:
        """A systematic sample, which holds each place with its chance."""
        return np.flatnonzero(np.diff(np.floor(np.cumsum(np.append(self.uniform(), chances)))))

    def distinct(self, count: int, size: int) -> list[int]:
        """`size` different numbers below `count`, by Floyd's algorithm."""
        chosen: dict[int, None] = {}
        for limit in range(count - size, count):
            drawn = self.index(limit + 1)
            chosen[limit if drawn in chosen else drawn] = None
        return list(chosen)

    def shuffled(self, items: list[int]) -> list[int]:
        return sorted(items, key=lambda _: self.uniform())
