"""From a round's draws to its rows.

The core's lists settle part of each total exactly (`known_part`). Every other tie or triangle is
shared among its corners outside the core, so that the shares sum to 1, and a measured account's
row holds its shares (`measured`). Hubs' rows come from counts (`predicted`, `hubs`).
"""

from collections.abc import Mapping

import numpy as np

from ...answers.needs import OPEN
from ...rng import Rng
from ..draws import Draws
from ..known import Core, Known
from ..rows import UNSCREENED, Step
from .hubs import HubRows
from .known_part import core_rows, known_totals
from .measured import Measured
from .predicted import counted_rows, pool_rows
from .units import unit_rows
from .view import View


def weigh(core: Core, known: Known, draws: Draws, earlier: Mapping[str, float], rng: Rng) -> Step:
    """The end of a round. `earlier` adds up the tallies of the rounds before it."""
    view = View(core, known, draws, earlier)
    measured, hubs = Measured(view), HubRows(view)
    rows = [measured.rows(), core_rows(view), *unit_rows(view, measured, hubs, rng)]
    if not view.is_walk:
        rows += pool_rows(view)
    elif view.frame.uses_counts:
        rows += counted_rows(view, measured)
    rows += hubs.rows() if draws.hubs else []
    tallies = known_totals(view) | view.sums | _met(view) | {"measured": len(draws.found)}
    if view.fetched.groups.within:
        tallies[UNSCREENED] = _unscreened(view)
    if not view.is_walk:
        return Step(rows, 1.0, tallies)
    tallies |= {"core": len(known.lists.owners), "longest": known.lists.lengths.max(initial=0)}
    has_sizes = view.frame.uses_counts and view.frame.prices.counts_local
    return Step(rows, 1.0, tallies | measured.tallies(), measured.named() if has_sizes else None)


def _unscreened(view: View) -> float:
    """Of the ties that the core is taken to have with members, the share that is imputed, times
    the share of outsiders that the imputation allows for."""
    known = view.known
    imputed = (known.named * view.guessed) @ ~known.is_settled / (known.named @ view.guessed or 1)
    return float(imputed * (1 - view.rates.unsettled))


def _met(view: View) -> dict[str, float]:
    """What a reading needs of the answers so far, so that it is the same whenever it is taken."""
    fetched, counts = view.fetched, view.fetched.counts
    hubs = counts.counts[np.flatnonzero(view.known.is_hub)] * counts.give_degrees
    is_silent = not view.is_walk and OPEN in fetched.states[: fetched.size][fetched.is_hiding]
    return {
        "unreadable": len(fetched.unreadable),
        "silently hidden": float(is_silent),
        "hubs met": len(counts.hubs),
        "largest count": float(hubs.max(initial=0)),
    }
