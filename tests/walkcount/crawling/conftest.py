from dataclasses import replace

import pytest

from estimators.draws import Draws
from estimators.registry import all_methods
from estimators.walks import simple_walk, with_profiles


@pytest.fixture
def two_walkers(monkeypatch):
    """The name of a cheap method whose two walkers often want the same list."""
    srw1 = all_methods()["srw1"]

    def build(atlas, settings):
        walks = (simple_walk(atlas, Draws(settings.seed, name)) for name in ("one", "two"))
        estimator = srw1.build(atlas, settings)[1]
        return [with_profiles(walk, atlas, settings.profile_batch) for walk in walks], estimator

    pair = replace(srw1, name="pair", build=build, walkers=2, max_walkers=2)
    monkeypatch.setitem(all_methods(), "pair", pair)
    return "pair"
