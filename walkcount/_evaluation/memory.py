"""A run on a graph in memory, which pays what a crawl would."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from walkcount._base.errors import UsageError
from walkcount._estimators.answers.needs import (
    FOLLOWED,
    FOLLOWING,
    FOLLOWS,
    GONE,
    HIDDEN,
    MUTUAL,
    Answer,
    Counts,
    Draws,
    Listing,
    Members,
    Need,
    NeedAudiences,
    NeedCounts,
    NeedDraws,
    NeedList,
    NeedMembers,
    NeedMemberships,
    NeedPage,
    NeedPages,
    NeedProfiles,
    NeedTies,
    Pages,
    Prices,
    Profiles,
    Ties,
)
from walkcount._estimators.arrays import Bools, Ints
from walkcount._estimators.compiling import kernel
from walkcount._estimators.engine.runner import WalkRunner
from walkcount._evaluation.audiences import SimulatedAudiences
from walkcount._evaluation.batches import SimulatedBatches
from walkcount._graphs.simulation import Conditions, Simulation
from walkcount._options.fields import RunOptions
from walkcount._options.function_groups import is_derived
from walkcount._options.parsing import Options, declared
from walkcount._run.audiences import AudienceSurvey
from walkcount._run.findings import Calls
from walkcount._run.loop import drive, without_waiting
from walkcount._run.spec import RunSpec, prices_of, resolve
from walkcount._run.stopping import StopReason, stop_rules

# What a crawl takes the plain API's page to be, since no reply states it.
_PLAIN_PAGE = 100


class Offer(NamedTuple):
    """A simulated service. A run goes by its `prices`, and pays for pages of `page_size`."""

    prices: Prices
    page_size: int | None
    hub_degree: int | None = None


def offer_of(conditions: Conditions, is_directed: bool) -> Offer:
    if conditions.remote and conditions.api != "mastodon":
        raise UsageError("--remote needs --api mastodon")
    if conditions.api == "plain":
        offer = Offer(Prices(1 + is_directed, _PLAIN_PAGE, has_counts=True), conditions.page_size)
    else:
        offer = _built_in(conditions.api)
        offer = offer._replace(page_size=min(filter(None, (offer.page_size, conditions.page_size))))
    if conditions.index == "none":
        return offer
    is_free = conditions.index != "service"
    return offer._replace(prices=replace(offer.prices, index="simulated", index_is_free=is_free))


@cache
def _built_in(api: str) -> Offer:
    from walkcount._crawler.services import BUILT_IN  # Slow to load, and most runs never get here.

    if api not in BUILT_IN:
        raise UsageError(f"--api is one of {', '.join(BUILT_IN)}, not {api!r}")
    service = BUILT_IN[api]("https://service.invalid")
    prices = prices_of(service.layout)
    return Offer(prices, prices.page_size, service.default_hub_degree)


def simulated_spec(
    conditions: Conditions, is_directed: bool, given: Mapping[str, Any] = {}, /, **more: Any
) -> RunSpec:
    """The run that these `RunOptions` ask of a simulated service."""
    network = {"ties": conditions.ties, "max_degree": conditions.max_degree}
    shared = {name: given[name] for name in given if name in declared(RunOptions)}
    offer = offer_of(conditions, is_directed)
    options = Options(RunOptions, shared | more | network)
    starts = given.get("starts") or int(not offer.prices.index)
    return resolve(options, offer.prices, offer.hub_degree, starts=starts)


def spec_for(simulation: Simulation, **options: Any) -> RunSpec:
    return simulated_spec(simulation.conditions, simulation.directed, options)


def _embeds(simulation: Simulation, prices: Prices, names: Sequence[str]) -> bool:
    """Whether list entries have all of these attributes."""
    if not names or prices.any_apart(names):
        return False
    # A function needs a whole profile, which Bluesky's and GitHub's entries never are.
    is_enough = simulation.conditions.api == "plain" or not any(map(is_derived, names))
    return prices.counts_embedded or (simulation.conditions.embed_attributes and is_enough)


class MemorySource:
    """Answers from a simulation within `limit` calls. `nodes` holds each walk number's node."""

    def __init__(
        self,
        simulation: Simulation,
        runner: WalkRunner,
        starts: int | Sequence[int],
        budget: int | None,
    ) -> None:
        self.limit: int | None = None
        # Beyond the graph's own nodes come the index's places that hold no account.
        self._size = simulation.ties.size
        self.nodes = np.empty(
            self._size + len(simulation.index.entries if simulation.index else ()), np.int32
        )
        offer = offer_of(simulation.conditions, simulation.directed)
        self._simulation, self._marks_hidden = simulation, offer.prices.marks_hidden
        self._prices = replace(offer.prices, page_size=offer.page_size)
        self._longest = runner.settings.longest_list or simulation.ties.size
        self._embeds = _embeds(simulation, self._prices, runner.settings.groups.attributes)
        self._reader = SimulatedAudiences(simulation, self._prices)
        self._survey = AudienceSurvey(runner.settings, budget, simulation.audiences, self._reader)
        self._by_kind: Counter[str] = Counter()
        self._spent, self._unaffordable = 0, ""
        self._pages_paid: dict[tuple[int, int], int] = {}
        self._index_paid: set[int] = set()
        self._profiled: set[int] = set()
        self._numbers, self._seen = np.full(len(self.nodes), -1, dtype=np.int32), 0
        count = runner.settings.starts
        self._numbered(np.array(starts, dtype=np.int32, ndmin=1)[:count])
        # Each start costs a lookup, which gives its counts. That of a walk's lone start is paid
        # for as those counts.
        is_lone = count == 1 and simulation.index is None
        self._looked_up = 0 if is_lone or simulation.conditions.api == "plain" else count
        self._runner, self._has_index = runner, simulation.index is not None
        self._batches = SimulatedBatches(runner) if self._prices.requests_a_call > 1 else None
        self._has_looked_up = not self._looked_up
        self._answerers: dict[type[Need], Callable[[Any], Answer | StopReason]] = {
            NeedList: self._listing,
            NeedProfiles: self._profiles,
            NeedMembers: self._members,
            NeedCounts: self._counts,
            NeedTies: self._ties,
            NeedPage: self._page,
            NeedPages: self._pages,
            NeedDraws: self._draws,
            NeedAudiences: self._audiences,
            NeedMemberships: self._audiences,
        }

    @property
    def calls(self) -> Calls:
        by_kind = self._by_kind.copy()
        if self._unaffordable and self.limit:
            # A crawl spends what is left on the first pages of what it cannot finish.
            by_kind[self._unaffordable] += self.limit - self._spent
        return Calls(by_kind.total(), **by_kind)

    async def answer(self, runner: WalkRunner) -> Answer | StopReason:
        self._has_looked_up = self._has_looked_up or self._pay("profiles", self._looked_up)
        if not self._has_looked_up:
            return StopReason.BUDGET
        return self._answerers[type(runner.next_need)](runner.next_need)

    def _draws(self, need: NeedDraws) -> Draws | StopReason:
        index = self._simulation.index
        assert index
        if not self._pay("index", not index.is_free and need.page not in self._index_paid):
            return StopReason.BUDGET
        self._index_paid.add(need.page)
        places, has_more = index.page(need.page)
        chosen = places[list(need.chosen(len(places)))]
        nodes = np.where(index.entries[chosen] < 0, self._size + chosen, index.entries[chosen])
        return Draws(self._numbered(nodes.astype(np.int32)), len(places), has_more)

    def _audiences(self, need: NeedAudiences | NeedMemberships) -> Answer | StopReason:
        self._reader.bill.clear()
        if isinstance(need, NeedAudiences):
            found: Answer = self._survey.audiences(self._runner.uses_counts)
        else:
            found = Profiles(np.array(self._survey.labels(self.nodes[list(need.nodes)].tolist())))
        is_paid = all(self._pay(kind, price) for kind, price in self._reader.bill.items())
        return found if is_paid else StopReason.BUDGET

    def _pay(self, kind: str, price: int) -> bool:
        if self._batches and price and kind != "index":
            price = self._batches.calls_for(price)
        if self.limit is not None and self._spent + price > self.limit:
            self._unaffordable = kind
            return False
        self._spent, self._unaffordable = self._spent + price, ""
        self._by_kind[kind] += price
        return True

    def _listing(self, need: NeedList) -> Listing | StopReason:
        simulation, node, counts = self._simulation, self.nodes.item(need.node), need.counts
        if simulation.hidden.item(node):
            # GitHub shows a hidden list as an empty one.
            is_said = not simulation.conditions.api.startswith("github")
            is_paid = self._pay("lists", not self._marks_hidden)
            return Listing(None, state=HIDDEN * is_said) if is_paid else StopReason.BUDGET
        limit, price, entries = simulation.ties.size if counts else self._longest, 0, 0
        for side in range(self._prices.lists):
            entries += (length := simulation.lengths.item(node, side))
            if not counts or counts[side]:
                price += self._prices.pages(length if length <= limit else limit + 1)
                price -= self._pages_paid.get((node, side), 0)
            if length > limit:
                break
        if not self._pay("lists", price):
            return StopReason.BUDGET
        neighbours = simulation.ties.neighbours(node)
        if length > limit or len(neighbours) > limit:
            return Listing(None, oversized=True)
        labels = values = directions = None
        if self._embeds:
            labels, values = simulation.attribute_labels[neighbours], simulation.values[neighbours]
        if counts or self._prices.lists > 1:
            directions = self._directions(node)
            if simulation.conditions.ties == "mutual":
                directions = directions[directions == MUTUAL]
        numbers, audiences = self._numbered(neighbours), simulation.audience_labels.item(node)
        hidden = self._marked(neighbours)
        found = Listing(numbers, False, labels, (), directions, entries, audiences, values, hidden)
        federation = simulation.federation
        return found._replace(remote=federation.of(node)[1]) if federation else found

    def _profiles(self, need: NeedProfiles) -> Profiles | StopReason:
        fetched, prices, names = (
            self._runner.fetched,
            self._prices,
            self._simulation.groups.attributes,
        )
        lacking = fetched.lacking_profiles(np.array(need.nodes))
        if prices.any_apart(names):
            # A crawl knows who hides from the entry or the profile that it met them by.
            lacking = tuple(
                node for node in lacking if not self._simulation.hidden[self.nodes[node]]
            )
        unprofiled = lacking
        if not prices.counts_embedded or self._has_index:
            # The profile that gave an account's counts is in the cache.
            unprofiled = fetched.counts.lacking(lacking)
        if not self._pay("profiles", prices.of_attributes(names, len(lacking), len(unprofiled))):
            return StopReason.BUDGET
        nodes = self.nodes[list(need.nodes)]
        return Profiles(self._simulation.attribute_labels[nodes], self._simulation.values[nodes])

    def _members(self, need: NeedMembers) -> Members | StopReason:
        simulation, prices, fetched = self._simulation, self._prices, self._runner.fetched
        within, numbers = simulation.groups.within, np.array(need.nodes)
        assert within
        exists = self.nodes[numbers] < self._size
        nodes, names = self.nodes[numbers] * exists, within.attributes
        is_new, posts = ~fetched.is_screened[numbers], 0
        if prices.any_apart(names):
            posts = int(np.count_nonzero(is_new & exists & ~simulation.hidden[nodes]))
            is_new &= self._has_index or len(names) > 1
        is_embedded = _embeds(simulation, prices, names) & (fetched.times_named[numbers] > 0)
        profiled = numbers[is_new & ~is_embedded & (numbers >= self._looked_up) & bool(names)]
        self._reader.bill.clear()
        for group in within.audiences:
            for account in simulation.audiences[group.name]:
                self._reader.are_following(account, nodes[exists].tolist())
        bill = self._reader.bill + Counter(
            profiles=posts + -(-len(profiled) // prices.profile_batch)
        )
        if not all(self._pay(kind, price) for kind, price in bill.items()):
            return StopReason.BUDGET
        self._profiled.update(profiled.tolist())
        return Members(simulation.is_member[nodes] & exists)

    def _counts(self, need: NeedCounts) -> Counts | StopReason:
        simulation, prices, fetched = self._simulation, self._prices, self._runner.fetched
        lacking = [
            node
            for node in fetched.counts.lacking(need.nodes)
            if node >= self._looked_up and node not in self._profiled
        ]
        if prices.counts_embedded:
            is_free = fetched.times_named[lacking] > 0 if self._has_index else bool(self._spent)
            lacking = lacking[int(np.sum(np.broadcast_to(is_free, len(lacking)))) :]
        if not self._pay("profiles", -(-len(lacking) // prices.profile_batch)):
            return StopReason.BUDGET
        is_gone = self.nodes[list(need.nodes)] >= self._size
        nodes = self.nodes[list(need.nodes)] * ~is_gone
        counts, hidden = simulation.counts[nodes], simulation.hidden[nodes]
        if prices.lists == 1:
            counts[:, 1] = counts[:, 0]
        counts[is_gone | (hidden & (simulation.conditions.api != "plain"))] = 0
        states = np.where(is_gone, GONE, HIDDEN * (hidden & self._marks_hidden))
        return Counts(counts, states if self._has_index else None)

    def _marked(self, entries: Ints) -> Bools | None:
        return self._simulation.hidden[entries] if self._has_index and self._marks_hidden else None

    def _ties(self, need: NeedTies) -> Ties | StopReason:
        if not self._pay("tie_checks", 1):
            return StopReason.BUDGET
        node, others = self.nodes.item(need.node), self.nodes[list(need.others)]
        listed = self._simulation.pairs.neighbours(node)
        places = listed.searchsorted(others).clip(max=len(listed) - 1)
        return Ties(self._directions(node)[places] * (listed[places] == others))

    def _pages(self, need: NeedPages) -> Pages | StopReason:
        node, listed = self.nodes.item(need.node), self._in_order(need)
        pages = self._prices.pages(min(len(listed), need.first or len(listed)))
        if not self._pay("lists", max(0, pages - self._pages_paid.get((node, need.side), 0))):
            return StopReason.BUDGET
        self._pages_paid[node, need.side] = pages
        return self._stretch(listed, 0, pages * (self._prices.page_size or len(listed)))

    def _page(self, need: NeedPage) -> Pages | StopReason:
        size, paid = self._prices.page_size or 1, self._pages_paid
        if not self._pay("lists", need.number >= paid.get((self.nodes[need.node], need.side), 0)):
            return StopReason.BUDGET
        return self._stretch(self._in_order(need), need.number * size, (need.number + 1) * size)

    def _in_order(self, need: NeedPage | NeedPages) -> Ints:
        """The mock lists the highest ids first, except on the plain API."""
        simulation, node = self._simulation, self.nodes.item(need.node)
        bit = FOLLOWS if need.side == FOLLOWING else FOLLOWED
        listed = simulation.pairs.neighbours(node)[self._directions(node) & bit != 0]
        listed = simulation.federation.listed(node, need.side) if simulation.federation else listed
        listed = listed[:0] if simulation.hidden[node] else listed
        return listed if simulation.conditions.api == "plain" else listed[::-1]

    def _stretch(self, listed: Ints, first: int, end: int) -> Pages:
        read, federation = np.sort(listed[first:end]), self._simulation.federation
        local = read[federation.is_local[read]] if federation else read
        found = Pages(self._numbered(local), len(read), end >= len(listed), self._marked(local))
        return found._replace(remote=federation.remote(read)) if federation else found

    def _directions(self, node: int) -> Ints:
        offsets = self._simulation.pairs.offsets
        return self._simulation.directions[offsets[node] : offsets[node + 1]]

    def _numbered(self, nodes: Ints) -> Ints:
        numbers = np.empty(len(nodes), np.int32)
        self._seen = _number(nodes, numbers, self._numbers, self.nodes, self._seen)
        return numbers


@kernel
def _number(nodes: Ints, found: Ints, numbers: Ints, by_number: Ints, seen: int) -> int:
    # A loop of its own, so that these reads from memory overlap.
    for at in range(len(nodes)):
        found[at] = numbers[nodes[at]]
    for at in range(len(nodes)):
        if found[at] < 0:
            found[at], numbers[nodes[at]], by_number[seen] = seen, seen, nodes[at]
            seen += 1
    return seen


class MemoryRun:
    """One run on a simulation, from as many of these distinct nodes as `spec` has starts."""

    def __init__(self, simulation: Simulation, spec: RunSpec, *starts: int) -> None:
        self.runner = replace(spec, graph=simulation.measured).runner()
        self._source = MemorySource(simulation, self.runner, starts, spec.budget)
        self._rules, self._budget = stop_rules(spec), spec.call_limit
        self._stopped = StopReason.BUDGET

    @property
    def calls(self) -> Calls:
        return self._source.calls

    def run(self, budget: int | None = None) -> StopReason:
        """Walk until the run stops. If that was for its budget, a larger `budget` carries on."""
        if self._stopped is StopReason.BUDGET:
            self._source.limit = budget or self._budget
            self._stopped = without_waiting(drive(self.runner, self._source, self._rules))
        return self._stopped
