"""What a walk with counts measures beside its steps. Every weight is an importance weight."""

from typing import NamedTuple

from ..arrays import Floats, Ints


class HubSample(NamedTuple):
    """The hubs on one account's list, and the ties among them.

    A sum over `hubs` with their `weights` estimates the sum over all the list's hubs. Likewise the
    tied pairs (`first`, `second`) with their `pair_weights` stand for all tied pairs, whose number
    has about the variance `pair_variance`.
    """

    hubs: Ints
    weights: Floats
    directions: Ints
    first: Ints
    second: Ints
    pair_weights: Floats
    pair_variance: float


class SmallAccount(NamedTuple):
    """An account whose list was read and whose neighbours were all counted."""

    node: int
    weight: float
    triangles: float
    hubs: Ints
    readable_degree: int

    @property
    def walkable(self) -> int:
        """Its neighbours that can be walked on, from each of whose lists it could be drawn."""
        return max(self.readable_degree - len(self.hubs), 1)

    @property
    def clustering(self) -> float:
        pairs = self.readable_degree * (self.readable_degree - 1) / 2
        return self.triangles / pairs if pairs else 0.0


class Visit(NamedTuple):
    """What was measured at an account outside the core.

    The entries at `places` on its list have counts, and with their `weights` stand for the whole
    list. Its `small` neighbours were sampled at about `small_rate` over their size per entry.
    """

    places: Ints
    weights: Floats
    hubs: HubSample
    small: list[SmallAccount]
    small_rate: float


class FrontierSample(NamedTuple):
    """Accounts that the core has newly named, with their `weights` as a yardstick.

    Each that has counts `stands_for` that many of them, and the others for 0.
    """

    nodes: Ints
    weights: Floats
    stands_for: Floats


class PageSample(NamedTuple):
    """The accounts `found` on one hub's pages that only hubs lead to.

    The hub was drawn in proportion to its list's count, and the weights are for one entry of it.
    Unless the list `is_whole`, its first pages stand for all of it. `unit` is the weight that one
    such account would have. `reliability` says how well the hubs then met stood for all hubs.
    """

    found: list[SmallAccount]
    is_whole: bool
    unit: float
    reliability: float


class PanelSample(NamedTuple):
    """A hub drawn in proportion to its `activity`, and checked against those drawn just before."""

    hub: int
    activity: float
    reliability: float


class Survey(NamedTuple):
    """One step's measurements.

    The step came after the first `yardstick_size` of the core's counted accounts, after the first
    `hubs_met` hubs, and after `hub_repeats` entries had led to them again.
    """

    visit: Visit | None
    panel: list[PanelSample]
    pages: list[PageSample]
    frontier: list[FrontierSample]
    yardstick_size: int
    hubs_met: int
    hub_repeats: float
    reopenings: int
    labelled: list[int]
