"""The curves of a graph that is wholly at hand."""

import numpy as np

from ..quantities.census import Census
from ..quantities.distributions import POINTS, by_kind
from ..quantities.exact import degree_bands
from .estimates import ClusteringBand, CurvePoint, Curves, exactly


def exact_curves(census: Census) -> Curves:
    distributions = {}
    for kind, values in by_kind(census.ties, census.has_follows).items():
        shares = 1 - np.sort(values).searchsorted(POINTS) / len(values)
        rows = zip(POINTS.tolist(), shares.tolist(), strict=True)
        distributions[kind] = [CurvePoint(point, exactly(share)) for point, share in rows if share]
    bands = degree_bands(census.degrees)
    sizes, sums = np.bincount(bands), np.bincount(bands, census.local_clustering)
    by_degree = [
        ClusteringBand(2**band, 2 ** (band + 1) - 1, exactly(sums[band] / size))
        for band, size in enumerate(sizes)
        if band and size
    ]
    return Curves(distributions, by_degree)
