"""Edges between two groups: Wu, Fu, Long and Chen, "Counting Edges with Target Labels", 2018."""

from . import baselines, neighbours

METHODS = [*neighbours.METHODS, *baselines.METHODS]
