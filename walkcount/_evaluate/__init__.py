"""Exact values of a graph at hand, and many seeded runs measured against them."""

from walkcount._evaluate.api import evaluate, exact
from walkcount._evaluate.scores import Evaluation

__all__ = ["Evaluation", "evaluate", "exact"]
