"""Estimates from a walk's returns to one account: Cooper, Radzik and Siantos."""

from ...method import Method
from . import counts, cycle, return_time

_SOURCE = "Cooper, Radzik and Siantos"

METHODS = [
    Method(
        "return-time",
        "edges, nodes, triangles, motifs and volumes from the returns of weighted walks",
        _SOURCE,
        return_time.build,
        counts.OPTIONS | return_time.OPTIONS,
        handles_groups=True,
        extra_truth=counts.truth,
    ),
    Method(
        "cycle",
        "the same from sums over the tours of a simple walk",
        _SOURCE,
        cycle.build,
        counts.OPTIONS,
        handles_groups=True,
        extra_truth=counts.truth,
    ),
]
