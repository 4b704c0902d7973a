"""A follow graph shaped like a whole service: most accounts are tiny, and a few are celebrities.

Each account draws two normal scores, which decide how many accounts it wants to follow and how
famous it is. Each follow picks a scope (the account's circle, its community or everyone), and then
a target within that scope by fame. Some follows are returned.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from walkcount._base.errors import UsageError
from walkcount._estimators.arrays import Adjacency, Floats, Ints

# Follows and followers by normal score: roughly Bluesky's, by Smith et al., "A Blue Start", 2025.
_SCORES = (-5, -1.7, -0.44, 0, 0.43, 0.96, 1.5, 1.83, 2.47, 3.2, 3.9, 5)
_FOLLOWS = (0, 0.6, 2.5, 5.5, 14, 48, 165, 320, 1150, 5500, 20_000, 60_000)
_FOLLOWERS = (0, 0, 0.6, 2, 6, 24, 90, 250, 1400, 8800, 70_000, 2_000_000)
# Returned follows add the rest.
_WANTED_SHARE = 0.9
_LEAST_FAME = 0.05
_FEWEST_ACCOUNTS = 100

# The source and the target of each follow.
Pairs = tuple[Ints, Ints]
Chances = NDArray[np.float32]


@dataclass(frozen=True)
class Scope:
    """A `share` of follows stays within sets of about `size` accounts, or goes anywhere if None.

    Targets are drawn in proportion to fame to the power `exponent`.
    """

    size: int | None
    share: float
    exponent: float
    followed_back: float


@dataclass(frozen=True)
class Recipe:
    """The scopes, and the most fame that one account has, as a share of all accounts."""

    scopes: tuple[Scope, ...] = (
        Scope(100, 0.15, 0.6, 0.6),
        Scope(10_000, 0.35, 0.9, 0.35),
        Scope(None, 0.5, 1.1, 0.1),
    )
    most_fame: float = 1 / 3


def follow_graph(
    size: int, seed: int, recipe: Recipe, on_progress: Callable[[int, int], None]
) -> tuple[Adjacency, Ints]:
    """The largest component's follows, and each account's set in the widest limited scope."""
    check_size(size)
    rng = np.random.default_rng([abs(seed), seed < 0])
    wanted, fame = wanted_and_fame(*rng.standard_normal((2, size)))
    fame = np.minimum(fame, size * recipe.most_fame)
    stages, pairs, community = 2 * len(recipe.scopes) + 1, [], np.zeros(size, dtype=np.int32)
    for done, scope in enumerate(recipe.scopes):
        on_progress(done, stages)
        bounds = set_bounds(size, scope.size, rng)
        if scope.size:
            community[:] = sets_of(bounds)
        pairs.append(draw_follows(scope, bounds, wanted, fame, rng))
    willing = willingness(wanted, pairs)
    # Accounts were cut into sets in order, which their ids must not give away.
    ids = rng.permutation(size).astype(np.int32)
    follows = sparse.csr_array((size, size), dtype=np.bool_)
    for done, scope in enumerate(recipe.scopes, len(recipe.scopes)):
        on_progress(done, stages)
        follows += with_returned(pairs.pop(0), scope.followed_back * willing, ids, rng)
    on_progress(stages - 1, stages)
    _, part = connected_components(follows, connection="weak")
    kept = part == np.bincount(part).argmax()
    return Adjacency.from_matrix(follows).among(kept), community[np.argsort(ids)][kept]


def check_size(size: int) -> None:
    if size < _FEWEST_ACCOUNTS:
        raise UsageError(f"a follow graph needs at least {_FEWEST_ACCOUNTS} accounts, not {size}")


def wanted_and_fame(activity: Floats, other: Floats) -> tuple[Floats, Floats]:
    """How many follows each account wants to make, and its fame, from two normal scores."""
    fame = _by_score(0.8 * activity + 0.6 * other, _FOLLOWERS) + _LEAST_FAME
    return _WANTED_SHARE * _by_score(activity, _FOLLOWS), fame


def draw_follows(
    scope: Scope, bounds: Ints, wanted: Floats, fame: Floats, rng: np.random.Generator
) -> Pairs:
    """The scope's share of the wanted follows, each within its source's set."""
    sources = np.repeat(np.arange(len(wanted), dtype=np.int32), rng.poisson(wanted * scope.share))
    return sources, draw_targets(sets_of(bounds)[sources], bounds, fame**scope.exponent, rng)


def willingness(wanted: Floats, pairs: list[Pairs]) -> Chances:
    """Scales the chance of following back, so that a celebrity returns no more than it wants."""
    followers = sum(np.bincount(targets, minlength=len(wanted)) for _, targets in pairs)
    return np.asarray(np.minimum(1, wanted / np.maximum(followers, 1)), dtype=np.float32)


def with_returned(
    pairs: Pairs, chances: Chances, ids: Ints, rng: np.random.Generator
) -> sparse.csr_array:
    """These follows and those that their targets return, with accounts renumbered as `ids`."""
    sources, targets = pairs
    back = rng.random(len(targets), np.float32) < chances[targets]
    sources, targets = np.append(sources, targets[back]), np.append(targets, sources[back])
    entries = sources != targets, (ids[sources], ids[targets])
    return sparse.csr_array(entries, shape=(len(ids), len(ids)))


def _by_score(scores: Floats, counts: tuple[float, ...]) -> Floats:
    return np.asarray(np.expm1(np.interp(scores, _SCORES, np.log1p(counts))))


def set_bounds(size: int, typical: int | None, rng: np.random.Generator) -> Ints:
    """Where each set begins, and the last ends. Sizes are log-normal around `typical`."""
    if typical is None:
        return np.array([0, size])
    sizes = np.ceil(typical * np.exp(rng.standard_normal(size // typical + 20)))
    ends = np.cumsum(sizes).astype(np.int64)
    return np.concatenate([[0], ends[ends < size], [size]])


def sets_of(bounds: Ints) -> Ints:
    return np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))


def draw_targets(sets: Ints, bounds: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
    """One account from each of these sets, in proportion to its weight."""
    before = np.append(0, np.cumsum(weights))
    points = rng.random(len(sets))
    points *= np.diff(before[bounds])[sets]
    points += before[bounds][sets]
    return np.searchsorted(before[1:-1], points, "right").astype(np.int32)
