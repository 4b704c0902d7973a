"""The distributions' curves and summaries, each with its interval."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..quantities.distributions import BINS, POINTS, Histogram, summaries
from ..results.estimates import ClusteringBand, CurvePoint, Curves, Estimate
from ..results.intervals import UNSEEN_HITS
from ..sampling.rows import OWN_CLUSTERING
from .allowances import Allowances
from .histograms import histogram
from .variance import Replicates

# A share's estimate, from its replicates and what the unseen could add to it.
ShareReader = Callable[[Floats, float], Estimate]
_FEWEST_IN_A_BAND = 5


class Distributions:
    """Adds the summaries' replicates to `totals`, from which they are read like any other."""

    def __init__(self, totals: Replicates, allowances: Allowances, share_of: ShareReader) -> None:
        self._totals, self._allowances, self._share_of = totals, allowances, share_of
        kinds = (name for name in totals.rounds[0].histograms if name != OWN_CLUSTERING)
        self._histograms = {kind: histogram(totals.histogram(kind)) for kind in kinds}
        totals.update(summaries(self._histograms, POINTS))

    def curves(self) -> Curves:
        points = {kind: self._curve(one) for kind, one in self._histograms.items()}
        return Curves(points, self._clustering())

    def median(self, kind: str) -> Estimate:
        """Woodruff's interval: the values at which the curve is within its own margin of a half."""
        shares = self._histograms[kind].shares_at_least()

        def crossing(share: float) -> int:
            return int(np.flatnonzero(shares[0] >= share).max(initial=0))

        at = crossing(0.5)
        around = [self._share_of(one, 0) for one in shares.T[max(1, at) : at + 2] if one[0] > 0]
        if any(one.high is None for one in around):
            return Estimate()
        margin = max(((one.high or 0) - (one.low or 0) for one in around), default=0) / 2
        # An even number of accounts may put the median between two values.
        low, high = BINS[crossing(0.5 + margin)] - 0.5, BINS[crossing(0.5 - margin) + 1] - 0.5
        middle = float((BINS[at] + BINS[at + 1] - 1) // 2)
        return Estimate(middle, max(0.0, float(low)), float(high))

    def _curve(self, found: Histogram) -> list[CurvePoint]:
        points = POINTS[found.lows[-1] >= POINTS]
        shares = found.shares_at_least()[:, found.lows.searchsorted(points)]
        # Negative weights could make the curve rise, and a wide margin its upper bound.
        shares += np.minimum.accumulate(shares[0]) - shares[0]
        curve, ceiling = list[CurvePoint](), 1.0
        for point, one in zip(points.tolist(), shares.T, strict=True):
            if one[0] > 0:
                share = self._share_of(one, self._allowances.unseen_tail(point))
                if share.high is not None:
                    share = replace(share, high=(ceiling := min(ceiling, share.high)))
                curve.append(CurvePoint(point, share))
        return curve

    def _clustering(self) -> list[ClusteringBand]:
        sizes, sums, _ = self._totals.histogram(OWN_CLUSTERING).transpose(1, 2, 0)
        counts = [one.histograms[OWN_CLUSTERING][:, 2] for one in self._totals.rounds]
        measured = np.sum(counts, (0, 1))
        found = []
        for band in (np.flatnonzero(measured[1:] >= _FEWEST_IN_A_BAND) + 1).tolist():
            means, unseen = sums[band] / sizes[band], UNSEEN_HITS / measured[band]
            mean = self._share_of(means, unseen if not means[0] else 0)
            if mean.high is not None:
                found.append(ClusteringBand(2**band, 2 ** (band + 1) - 1, mean))
        return found
