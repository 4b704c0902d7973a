"""A walk's totals. Its weights lack the sampling rate, which hits on reference accounts give.

Let n be a round's weighted entries, V the entries of the core's lists, and B those of all lists
that can be walked. Then the rate is n / (B − V). If the reference accounts have E entries outside
the core, the round's hits have the mean n E / (B − V), and summing that over the rounds gives B.
"""

from collections.abc import Sequence

import numpy as np

from .. import constants as c
from ..arrays import Bools, Floats
from ..quantities.table import ALL_ENTRIES, DEGREE_SUMS, REMOTE_ENTRIES
from ..results.estimates import StartFindings
from ..sampling.rows import ENTRIES, HITS, KNOWN, MEASURED, PATH_HITS, WALKED
from .regression import corrections
from .rounds import Round
from .variance import Replicates

_SHAPES = ("nodes", "edges", "wedges", "triangles")


class WalkReplicates(Replicates):
    """`entries` is B. A round counts by its entries, over the local sampling rate in `rates`."""

    def __init__(self, rounds: Sequence[Round], rates: Floats) -> None:
        self._corrections, self._rates = corrections(rounds), rates
        super().__init__(rounds, 1 / rates)
        visits = self.parts("visits").any(axis=0)
        self.inside, self.walked = self.parts(ENTRIES)[KNOWN], self.parts(ENTRIES)[WALKED] * visits
        # A round with nowhere to walk has only a known part, and counts like the others.
        self._sizes = np.where(visits, self.walked, self.walked.max(initial=0) or 1)
        self._precisions: dict[str, Floats] = {}
        self._has_rates = bool(self.sum("unreadable") or self.sum("hubs met"))
        # Paths are met far more often than the core, but their number is itself an estimate.
        paths = c.PATH_WEIGHT / (1 + (self.sum("tours") / c.PATH_TOURS) ** 2)
        self.hits = self.parts(HITS) + paths * self.parts(PATH_HITS)
        self.entries = self.entries_by(self.hits) if rounds else np.full(1, np.nan)
        if self.has_enough and np.isfinite(self.entries[0]):
            self._form_blocks()

    def _form_blocks(self) -> None:
        """A block is consecutive rounds of one walker, and all weigh about the same.

        Late rounds may have nearly all the weight of a total, so that is found first.
        """
        kinds = [self._weights_by(name) for name in (MEASURED, "edges", "triangles")]
        weights = np.mean([one / one.sum() for one in kinds], axis=0)
        order = np.argsort([one.walker for one in self.rounds], kind="stable")
        middles = (np.cumsum(weights[order]) - weights[order] / 2)[np.argsort(order)]
        blocks = np.nan_to_num(middles * c.BLOCKS).astype(np.int64)
        self._set_blocks(np.unique(blocks, return_inverse=True)[1], weights)
        self.entries = self.entries_by(self.hits)

    def parts(self, name: str) -> Floats:
        is_new, found = name not in self._parts, super().parts(name)
        if is_new and name in self._corrections:
            found[WALKED] -= self._corrections[name]
        return found

    def entries_by(self, parts: Floats, among: Bools | bool = True) -> Floats:
        """B, from the parts of some hits. Those outside the walk's stratum sum to minus E."""
        hits, exposure = parts[WALKED], parts[WALKED] - parts.sum(axis=0)
        if not self.walked.any():
            return self.mean(self.inside, self.weights)

        def solved(weights: Floats) -> Floats:
            expected = self.mean(self.walked * exposure + hits * self.inside, weights)
            return expected / np.maximum(self.mean(hits, weights), 0)

        weights = among * self.weights
        return solved(weights * _precisions(self.inside / solved(weights)[0]))

    def unknown_share(self, name: str) -> float:
        """The share of a total that its known part left to the last round."""
        return float(np.clip(1 - self.parts(name)[KNOWN, -1] / (self[name][0] or np.inf), 0, 1))

    def factors(self, among: Bools | bool = True) -> tuple[Floats, Floats]:
        weights = self._without_blocks(self._weights_by(MEASURED) * among)
        weights /= (weights @ self._sizes)[:, None]
        return weights * self._sizes, weights * (self.entries[:, None] - self.inside)

    def by_start(self, count: int) -> list[StartFindings]:
        starts, found = np.array([one.walker for one in self.rounds]) % count, list[StartFindings]()
        for start in np.unique(starts).tolist():
            at = np.flatnonzero(starts == start)
            own = WalkReplicates([self.rounds[one] for one in at.tolist()], self._rates[at])
            edges, share = float(own["edges"][0]), self.weights[at].sum() / self.weights.sum()
            size = edges if 0 < edges < np.inf else None
            found.append(StartFindings(start, int(own.sum("steps")), float(share), size))
        return found

    def _total(self, name: str) -> Floats:
        # A group's total is weighted like its whole, so that their errors cancel in its share.
        shape = "edges" if name in ("follows", *DEGREE_SUMS) else name.replace("[", " ").split()[0]
        leader = shape if shape in _SHAPES[1:] or name == "nodes" else MEASURED
        return self._weighted(name, self._weights_by(leader))

    def _weights_by(self, leader: str) -> Floats:
        if leader not in self._precisions:
            rough = self._weighted(leader, self.weights)[0]
            known = self.parts(leader)[KNOWN] / rough if rough > 0 else np.zeros(len(self.rounds))
            if self._has_rates:
                # A known part that rests on its round's rates would favour rounds that err high,
                # so the mean of the rounds before it stands in.
                window = np.append(0, np.ones(c.FEWEST_ROUNDS) / c.FEWEST_ROUNDS)
                known = np.convolve(known, window)[: len(known)]
            self._precisions[leader] = _precisions(known)
        return self.weights * self._precisions[leader]

    def _weighted(self, name: str, weights: Floats) -> Floats:
        walked = self.parts(name)[WALKED]
        others = self.parts(name).sum(axis=0) - walked
        found = self.mean(others * self._sizes - walked * self.inside, weights)
        if walked.any():
            # With no collision B is infinite, where the share of remote entries still has a limit.
            is_ratio = name.startswith((ALL_ENTRIES, REMOTE_ENTRIES))
            entries = np.fmin(self.entries, 2.0**53) if is_ratio else self.entries
            found += entries * self.mean(walked, weights)
        return found / self.mean(self._sizes, weights)


def _precisions(known_shares: Floats) -> Floats:
    """A round's error is in proportion to the share that it has to estimate."""
    return np.asarray((np.maximum(1 - known_shares, 0) + c.LEAST_REMAINDER) ** -2)
