"""A follow graph divided as a real service is: by language, and by when its accounts signed up.

Nodes are numbered in sign-up order, and node 0 is the default account. Follows are drawn as in
`follows`, with the accounts lined up by language so that no circle or community spans two.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from walkcount._estimators.arrays import Adjacency, Bools, Floats, Ints, spans
from walkcount._estimators.quantities.census import OnProgress
from walkcount._graphs import follows
from walkcount._graphs.follows import Pairs, Scope

NO_BURST = -1
_ANYWHERE = Scope(None, 0.02, 1.1, 0.1)
_IN_WAVE = 0.7
_WAVE_WIDTH = 0.08
# The first places are gone this many times as often as the last.
_EARLY_LOSS = 2
_STRETCHES, _GONE_IN_STRETCHES = 8, 0.15
# A burst shares one list, of log-normal length, and each of its bots follows most of that list.
_BOT_LIST_MEDIAN, _BOT_LIST_SIGMA, _BOT_LIST_LONGEST = 50, 1.5, 10_000
_BOT_LIST_FOLLOWED = 0.9
_BOT_FAME_EXPONENT = 0.7
_BOT_FOLLOWED_BACK = 0.005


@dataclass(frozen=True)
class Language:
    """Its `share` of the accounts, and when most of them sign up, from 0 (first) to 1 (last)."""

    code: str
    share: float
    wave: float


@dataclass(frozen=True)
class ServiceRecipe:
    """`scopes` stay within a language, and one of size None is all of it. `anywhere` ignores it.

    `appetite` scales how many follows an account wants. `most_fame` is a share of its language's
    accounts. The `idle` share of accounts is given no tie, and a few more draw none.
    `follow_default` is a share of those not idle. The first account's activity score is
    `head_start` above the last's, on average. `gone` is a share of the places.
    """

    languages: tuple[Language, ...] = (
        Language("en", 0.5, 0.65),
        Language("ja", 0.15, 0.15),
        Language("pt", 0.12, 0.4),
        Language("es", 0.07, 0.85),
        Language("de", 0.05, 0.25),
        Language("fr", 0.04, 0.9),
        Language("ko", 0.025, 0.1),
        Language("it", 0.02, 0.75),
        Language("nl", 0.012, 0.5),
        Language("tr", 0.008, 0.95),
        Language("pl", 0.005, 0.35),
    )
    scopes: tuple[Scope, ...] = (
        Scope(100, 0.15, 0.6, 0.6),
        Scope(10_000, 0.35, 0.9, 0.35),
        Scope(None, 0.48, 1.1, 0.1),
    )
    anywhere: Scope = _ANYWHERE
    appetite: float = 0.6
    most_fame: float = 1 / 3
    idle: float = 0.18
    follow_default: float = 0.68
    head_start: float = 0.3
    gone: float = 0.12
    bots: float = 0.03
    burst_size: int = 15


class Accounts(NamedTuple):
    """A value for each node. Languages index the recipe's, and only a bot has a burst."""

    places: Ints
    languages: Ints
    communities: Ints
    bursts: Ints


def service_graph(
    size: int, seed: int, recipe: ServiceRecipe, on_progress: OnProgress
) -> tuple[Adjacency, Accounts]:
    follows.check_size(size)
    rng = np.random.default_rng([abs(seed), seed < 0])
    bursts = _bursts(size, recipe, rng)
    languages = _languages(bursts, recipe.languages, rng)
    is_idle = (rng.random(size) < recipe.idle) & (bursts == NO_BURST)
    is_idle[0] = False
    wanted, fame = _wanted_and_fame(languages, ~is_idle & (bursts == NO_BURST), recipe, rng)
    line = np.lexsort((rng.random(size), languages)).astype(np.int32)
    borders = np.append(0, np.cumsum(np.bincount(languages)))
    wanted, fame = wanted[line], fame[line]

    scopes = (*recipe.scopes, recipe.anywhere)
    cuts = [np.union1d(borders, follows.set_bounds(size, one.size, rng)) for one in recipe.scopes]
    cuts.append(follows.set_bounds(size, recipe.anywhere.size, rng))
    stages, pairs, communities = 2 * len(scopes) + 1, [], languages.astype(np.int32)
    for done, (scope, bounds) in enumerate(zip(scopes, cuts, strict=True)):
        on_progress(done, stages)
        if scope.size:
            communities[line] = follows.sets_of(bounds)
        pairs.append(follows.draw_follows(scope, bounds, wanted, fame, rng))
    willing = follows.willingness(wanted, pairs)
    matrix = _default_follows(~is_idle & (rng.random(size) < recipe.follow_default))
    for done, scope in enumerate(scopes, len(scopes)):
        on_progress(done, stages)
        matrix += follows.with_returned(pairs.pop(0), scope.followed_back * willing, line, rng)
    on_progress(stages - 1, stages)
    by_bots = _bot_follows(bursts[line], borders, fame, rng)
    matrix += follows.with_returned(by_bots, _BOT_FOLLOWED_BACK * willing, line, rng)
    places = _places(bursts, recipe.gone, rng)
    return Adjacency.from_matrix(matrix), Accounts(places, languages, communities, bursts)


def _bursts(size: int, recipe: ServiceRecipe, rng: Generator) -> Ints:
    lengths = 1 + rng.poisson(recipe.burst_size - 1, round(size * recipe.bots / recipe.burst_size))
    people_before = np.sort(rng.integers(1, size - lengths.sum(), len(lengths)))
    bursts = np.full(size, NO_BURST, dtype=np.int32)
    bots = spans(people_before + np.cumsum(lengths) - lengths, lengths)
    bursts[bots] = np.repeat(np.arange(len(lengths)), lengths)
    return bursts


def _continues_burst(bursts: Ints) -> Bools:
    return np.asarray((bursts != NO_BURST) & (np.diff(bursts, prepend=NO_BURST) == 0))


def _languages(bursts: Ints, languages: tuple[Language, ...], rng: Generator) -> Ints:
    """Each node's language. The default account has the first, and a burst has only one."""
    size, shares = len(bursts), np.array([one.share for one in languages])
    drawn = rng.choice(len(languages), size, p=shares / shares.sum()).astype(np.int16)
    in_wave = rng.normal(np.array([one.wave for one in languages])[drawn], _WAVE_WIDTH)
    drawn = drawn[np.argsort(np.where(rng.random(size) < _IN_WAVE, in_wave, rng.random(size)))]
    drawn[0] = 0
    return drawn[np.maximum.accumulate(np.where(_continues_burst(bursts), 0, np.arange(size)))]


def _wanted_and_fame(
    languages: Ints, is_social: Bools, recipe: ServiceRecipe, rng: Generator
) -> tuple[Floats, Floats]:
    activity, other = rng.standard_normal((2, len(languages)))
    activity += recipe.head_start * np.linspace(0.5, -0.5, len(languages))
    wanted, fame = follows.wanted_and_fame(activity, other)
    fame = np.minimum(fame, recipe.most_fame * np.bincount(languages)[languages])
    return recipe.appetite * wanted * is_social, fame * is_social


def _default_follows(is_follower: Bools) -> sparse.csr_array:
    sources = np.flatnonzero(is_follower).astype(np.int32)
    entries = sources != 0, (sources, np.zeros_like(sources))
    return sparse.csr_array(entries, shape=(len(is_follower), len(is_follower)))


def _bot_follows(bursts: Ints, borders: Ints, fame: Floats, rng: Generator) -> Pairs:
    """The accounts here are lined up by language, and `borders` is where each language begins."""
    bots = np.flatnonzero(bursts != NO_BURST).astype(np.int32)
    _, first, burst = np.unique(bursts[bots], return_index=True, return_inverse=True)
    wanted = _BOT_LIST_MEDIAN * rng.lognormal(sigma=_BOT_LIST_SIGMA, size=len(first))
    lengths = np.ceil(np.minimum(wanted, _BOT_LIST_LONGEST)).astype(np.int64)
    languages = np.repeat(follows.sets_of(borders)[bots[first]], lengths)
    lists = follows.draw_targets(languages, borders, fame**_BOT_FAME_EXPONENT, rng)
    targets = lists[spans((np.cumsum(lengths) - lengths)[burst], lengths[burst])]
    is_followed = rng.random(len(targets)) < _BOT_LIST_FOLLOWED
    return np.repeat(bots, lengths[burst])[is_followed], targets[is_followed]


def _places(bursts: Ints, gone: float, rng: Generator) -> Ints:
    """Each node's place, from 1. No gap comes before the default account or within a burst."""
    size = len(bursts)
    weights = np.linspace(_EARLY_LOSS, 1, size) * ~_continues_burst(bursts)
    weights[0] = 0
    shares, total = weights / weights.sum(), size * gone / (1 - gone)
    gaps = rng.poisson(total * (1 - _GONE_IN_STRETCHES) * shares)
    stretches = _GONE_IN_STRETCHES * total * rng.dirichlet(np.ones(_STRETCHES))
    np.add.at(gaps, rng.choice(size, _STRETCHES, p=shares), stretches.round().astype(np.int64))
    return np.cumsum(gaps + 1)
