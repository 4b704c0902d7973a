"""The only source of randomness in a walk."""

import random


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
