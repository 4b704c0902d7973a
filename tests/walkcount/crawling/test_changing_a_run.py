"""Another question or stop rule on a stored run neither changes its walk nor shortens it."""

import json

import pytest

import walkcount
from tests.walkcount.crawling.support import GRAPH
from walkcount._cli import run

RED = ["red:colour=red"]


class Service:
    """A neighbour function and a profile function that note what they were asked."""

    def __init__(self, directory):
        self.directory, self.lists, self.profiles = directory, [], []
        self.repeats = 0

    def neighbours(self, node):
        # Reopening the directory asks again about three stored accounts to know the function, and
        # about three to see whether the network has changed.
        self.repeats += node in self.lists
        self.lists += [node] * (node not in self.lists)
        return GRAPH.arcs.neighbours(node)

    def attributes(self, node):
        self.profiles += [node] * (node not in self.profiles)
        return {"colour": GRAPH.attributes["colour"][node]}

    def crawl(self, **options):
        self.repeats = 0
        result = walkcount.crawl(
            self.neighbours, 0, attributes=self.attributes, directory=self.directory, **options
        )
        assert self.repeats <= 6
        return result

    def reported(self):
        """The estimates that a report of the directory would show."""
        trace = self.directory / "trace.jsonl"
        assert run(["export", str(self.directory), "--trace", str(trace)]) == 0
        return json.loads(trace.read_text().splitlines()[-1])["estimates"]


@pytest.fixture
def service(tmp_path):
    return Service(tmp_path / "run")


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(("first", "second"), [([], RED), (RED, [])])
def test_adding_or_dropping_a_group_buys_no_other_list(service, first, second):
    before = service.crawl(steps=400, groups=first)
    lists = len(service.lists)
    after = service.crawl(steps=400, groups=second)
    assert len(service.lists) == lists
    assert after.estimates["edges"].value == pytest.approx(before.estimates["edges"].value)


@pytest.mark.parametrize("more", [{"offline": True}, {}, {"budget": 450}])
def test_a_group_whose_profiles_cannot_be_paid_for_leaves_the_walk_whole(service, more):
    before = service.crawl(budget=300)
    after = service.crawl(**{"budget": 300, "groups": RED} | more)
    assert (after.steps, len(service.lists)) == (before.steps, 300)
    assert after.estimates["edges"].value == pytest.approx(before.estimates["edges"].value)
    [warning] = [w for w in after.warnings if w.code == "missing_profiles"]
    assert f"about {300 - len(service.profiles)} more calls" in warning.message
    assert (after.estimates["share[red]"].value is not None) == bool(service.profiles)
    assert service.reported() == after.to_dict()["estimates"]
    assert service.crawl(**{"budget": 300, "groups": RED} | more) == after


def test_paying_for_the_missing_profiles_gives_the_run_that_had_the_group_all_along(service):
    service.crawl(budget=300)
    service.crawl(budget=400, groups=RED)
    late = service.crawl(steps=600, groups=RED)
    assert "missing_profiles" not in codes(late)
    always = Service(service.directory.with_name("other")).crawl(steps=600, groups=RED)
    assert late.estimates == always.estimates
    assert len({run.calls.total - run.spot_checks.calls for run in (late, always)}) == 1


@pytest.mark.parametrize("looser", [{"precision": 0.45}, {"steps": 100}, {"budget": 100}])
def test_a_looser_stop_rule_discards_no_paid_answer(service, looser):
    first = service.crawl(budget=800)
    second = service.crawl(**looser)
    assert (second.stopped, second.calls, second.steps) == (*looser, first.calls, first.steps)
    assert second.estimates == first.estimates
    assert service.reported() == first.to_dict()["estimates"]


def test_a_looser_stop_rule_discards_nothing_of_a_run_that_crashed(service):
    def neighbours(node):
        return (
            service.neighbours(node) if len(service.lists) < 500 or node in service.lists else 1 / 0
        )

    with pytest.raises(ZeroDivisionError):
        walkcount.crawl(neighbours, 0, directory=service.directory, budget=800)
    result = walkcount.crawl(neighbours, 0, directory=service.directory, steps=100)
    assert (result.stopped, result.accounts.fetched) == ("steps", 500)


def test_a_method_that_cannot_walk_without_profiles_leaves_the_stored_run_alone(service, capsys):
    first = service.crawl(method="cycle", budget=200)
    assert service.crawl(method="cycle", budget=200, groups=RED).steps < first.steps
    assert "the stored run stands as it was" in capsys.readouterr().err
    assert service.reported() == first.to_dict()["estimates"]
