"""What a walk with counts measures beside its steps. Every weight is an importance weight."""

from typing import NamedTuple

from ..arrays import Floats, Ints


class HubSample(NamedTuple):
    """Tied pairs of the hubs on one list, which with their weights stand for all such pairs."""

    first: Ints
    second: Ints
    pair_weights: Floats


class SmallAccount(NamedTuple):
    """An account whose list was read and whose neighbours were all counted."""

    node: int
    weight: float
    hubs: HubSample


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


class PageSample(NamedTuple):
    """The accounts `found` on one hub's pages that only hubs lead to.

    The hub was drawn in proportion to its list's count, and the weights are for one entry of it.
    Unless the list `is_whole`, its first pages stand for all of it.
    """

    found: list[SmallAccount]
    is_whole: bool


class PanelSample(NamedTuple):
    """A hub drawn in proportion to its `activity`, and checked against those drawn just before."""

    hub: int
    activity: float


class Survey(NamedTuple):
    """One step's measurements.

    The step came after the first `hubs_met` hubs, and after `hub_repeats` entries had led to them
    again.
    """

    visit: Visit | None
    panel: list[PanelSample]
    pages: list[PageSample]
    hubs_met: int
    hub_repeats: float
    reopenings: int
    labelled: list[int]
