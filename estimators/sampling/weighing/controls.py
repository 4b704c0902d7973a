"""A walk's control variates: terms of each visit whose sum over a round is 0 in expectation."""

import numpy as np

from ...answers.needs import NOBODY
from ...arrays import Floats, Ints
from .view import View


def control_variates(view: View, nodes: Ints, weights: Floats) -> Floats:
    """A row for each of the weighted `nodes`, which begin with the round's visits in order."""
    return np.column_stack([*_of_the_frontier(view, nodes) * weights, *_of_the_draws(view, nodes)])


def _of_the_frontier(view: View, nodes: Ints) -> Floats:
    """What the core's lists tell of an account, less its mean for each tie that leaves the core."""
    exits = view.known.exits
    named, closed = exits[nodes], view.known.closed[nodes] * (exits[nodes] > 0)
    totals = np.array([exits @ (exits - 1), view.known.closed @ (exits > 0)])
    return np.asarray([named * (named - 1), closed] - np.outer(totals / max(exits.sum(), 1), named))


def _of_the_draws(view: View, nodes: Ints) -> Floats:
    """How new a visit's first proposal was, less the mean over the entries that it was drawn from.

    That goes in the next visit's row, whose values it predicts.
    """
    lists, known = view.lists, view.known

    def terms(among: Ints) -> Floats:
        outside, named = ~known.in_core[among], known.named[among]
        return np.array([outside, outside & (named == 0), outside / (1 + named)])

    left_out, drawn = np.array([one.draw for one in view.found], np.int64).reshape(-1, 2).T
    choices = lists.lengths - (left_out != NOBODY)
    sums = np.add.reduceat(terms(lists.accounts), lists.offsets[:-1], axis=1)
    means = (sums - terms(left_out) * (left_out != NOBODY)) / np.maximum(choices, 1)
    found = np.zeros((len(sums), len(nodes)))
    found[:, : len(drawn)] = np.roll(
        (terms(drawn) - means) * ((drawn != NOBODY) & (choices > 0)), 1, 1
    )
    return found
