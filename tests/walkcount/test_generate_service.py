import pickle
from collections import Counter
from datetime import datetime

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import walkcount
from walkcount._base.errors import UsageError
from walkcount._graphs import generate as generating
from walkcount._graphs.generate import generate, service
from walkcount._graphs.profiles import TOPICS
from walkcount._graphs.service import NO_BURST, Language, ServiceRecipe, service_graph

NODES = 50_000
RECIPE = ServiceRecipe()
GRAPH = generate(NODES, "service", 1)
ARCS, ACCOUNTS = service_graph(NODES, 1, RECIPE, lambda *_: None)
FOLLOWING, FOLLOWERS = ARCS.degrees, np.bincount(ARCS.targets, minlength=NODES)
IS_TIED, IS_BOT = FOLLOWING + FOLLOWERS > 0, ACCOUNTS.bursts != NO_BURST
POSTS = np.array(GRAPH.attributes["postsCount"], dtype=int)


def contents(graph):
    columns = {name: list(values) for name, values in graph.attributes.items()}
    return graph.ids, graph.arcs.offsets.tolist(), graph.arcs.targets.tolist(), columns


def descriptions(code):
    language = [one.code for one in RECIPE.languages].index(code)
    texts = GRAPH.attributes["description"]
    return [texts[node] for node in np.flatnonzero(ACCOUNTS.languages == language) if texts[node]]


def test_a_fifth_have_no_tie_and_most_others_follow_the_default_account():
    assert GRAPH.directed and len(GRAPH.ids) == GRAPH.arcs.size == NODES
    assert np.array_equal(GRAPH.arcs.targets, ARCS.targets)
    assert IS_TIED.mean() == pytest.approx(0.8, abs=0.02)
    assert FOLLOWERS[0] / IS_TIED.sum() == pytest.approx(0.7, abs=0.02)


def test_lists_are_sorted_and_heavy_tailed_with_no_loops_or_repeats():
    assert (np.diff(ARCS.sources.astype(np.int64) * NODES + ARCS.targets) > 0).all()
    assert (ARCS.sources != ARCS.targets).all()
    for lengths in (FOLLOWING[~IS_BOT], FOLLOWERS[1:]):
        assert lengths.max() > 50 * lengths.mean() > 150 * np.median(lengths)


def test_small_components_are_kept():
    arcs = service(5000, 0, ServiceRecipe(appetite=0.03, follow_default=0)).arcs
    _, component = connected_components(arcs.matrix(), connection="weak")
    assert (np.bincount(component) > 1).sum() > 2


def test_languages_keep_to_themselves_and_have_their_own_celebrities():
    languages = ACCOUNTS.languages
    shares = [one.share for one in RECIPE.languages]
    assert np.bincount(languages) / NODES == pytest.approx(shares, rel=0.25)
    is_across = languages[ARCS.sources] != languages[ARCS.targets]
    assert 0.01 < is_across[ARCS.targets != 0].mean() < 0.03
    for language in range(len(shares)):
        followers = FOLLOWERS[1:][languages[1:] == language]
        assert followers.max() > 0.05 * len(followers)


def test_a_language_is_a_community_to_rehearse_on():
    groups = ["pt:language=pt", "en:language=en"]
    truth = walkcount.exact(generate=2000, shape="service", groups=groups, seed=1)
    assert truth["homophily[pt,pt]"] > 3 and truth["homophily[pt,en]"] < 0.5


def test_communities_lie_within_a_language_and_hold_many_of_its_follows():
    communities = ACCOUNTS.communities
    assert len(set(zip(communities, ACCOUNTS.languages, strict=True))) == len(set(communities))
    assert len(set(communities)) > len(RECIPE.languages)
    assert (communities[ARCS.sources] == communities[ARCS.targets]).mean() > 0.5


def test_languages_sign_up_in_overlapping_waves_and_early_accounts_are_larger():
    early, late = slice(1, NODES // 4), slice(-NODES // 4, None)
    first, last = (np.bincount(ACCOUNTS.languages[part]) for part in (early, late))
    assert first[1] > 5 * last[1] > 0 and last[3] > 5 * first[3] > 0
    assert 1.1 < FOLLOWERS[early].mean() / FOLLOWERS[late].mean() < 2


def test_ids_rise_from_one_with_gaps_and_whole_stretches_gone():
    places = np.array(GRAPH.ids, dtype=int)
    gaps = np.diff(places) - 1
    assert GRAPH.ids[0] == "1" and gaps.min() == 0 and gaps.max() > 100
    assert gaps.sum() / places[-1] == pytest.approx(0.12, abs=0.01)
    assert (gaps[: NODES // 4] > 0).mean() > 1.3 * (gaps[-NODES // 4 :] > 0).mean()


def test_bots_come_in_consecutive_runs_that_follow_alike():
    assert IS_BOT.mean() == pytest.approx(0.03, abs=0.005)
    assert FOLLOWERS[IS_BOT].mean() < 1
    assert FOLLOWING[IS_BOT].max() > 5 * np.median(FOLLOWING[IS_BOT]) > 100
    runs = [np.flatnonzero(ACCOUNTS.bursts == burst) for burst in range(ACCOUNTS.bursts.max() + 1)]
    assert np.mean([len(run) for run in runs]) == pytest.approx(15, abs=1.5)
    assert all((np.diff(ACCOUNTS.places[run]) == 1).all() for run in runs)
    lists = [[set(ARCS.neighbours(bot)) for bot in run[:2]] for run in runs]
    assert np.median([len(one & other) / len(one | other) for one, other in lists]) > 0.7


def test_creation_times_rise_with_the_place():
    times = GRAPH.attributes["createdAt"]
    texts = list(times)
    assert texts == sorted(set(texts)) and len(texts) == NODES
    assert [datetime.fromisoformat(times[at]).year for at in (0, -1)] == [2023, 2026]
    assert type(times[7]) is str and times[7] == times[np.int32(7)] == texts[7]


def test_posts_are_heavy_tailed_and_follow_activity():
    assert POSTS.max() > 100 * POSTS.mean()
    assert np.corrcoef(np.log1p(POSTS), np.log1p(FOLLOWING))[0, 1] > 0.4


def test_the_language_is_mostly_unknown_without_posts():
    codes = np.array([one.code for one in RECIPE.languages])[ACCOUNTS.languages]
    shown = np.array([code or "" for code in GRAPH.attributes["language"]])
    assert (shown == codes)[POSTS > 0].all()
    assert 0.8 < (shown == "")[POSTS == 0].mean() < 1


def test_descriptions_are_written_in_the_accounts_language():
    assert GRAPH.attributes["description"].count(None) / NODES == pytest.approx(0.4, abs=0.03)
    assert all(text.isascii() and " " in text for text in descriptions("en"))
    assert not any(text.isascii() or " " in text for text in descriptions("ja"))
    assert any("ção" in text for text in descriptions("pt"))


def test_a_community_has_a_usual_topic():
    members = np.flatnonzero(ACCOUNTS.communities == np.bincount(ACCOUNTS.communities).argmax())
    texts = [GRAPH.attributes["description"][node] or "" for node in members]
    topics = Counter(topic for text in texts for topic in TOPICS if topic in text)
    assert len(topics) == len(TOPICS) and max(topics.values()) > 0.6 * topics.total()


def test_it_repeats_with_its_seed_and_survives_pickling():
    first, again, other = (service(300, seed) for seed in (1, 1, -1))
    assert contents(pickle.loads(pickle.dumps(first))) == contents(again) != contents(other)


def test_a_large_graph_is_read_back_from_disk(tmp_path, monkeypatch):
    monkeypatch.setenv("WALKCOUNT_CACHE", str(tmp_path))
    monkeypatch.setattr(generating, "_FEWEST_TO_KEEP", 500)
    stages = []
    made = service(500, 0, on_progress=lambda done, _: stages.append(done))
    read = service(500, 0, on_progress=lambda done, _: stages.append(done))
    assert stages == list(range(9)) and contents(read) == contents(made)
    assert [path.stem for path in tmp_path.iterdir()] == [made.kept_as]
    assert service(500, 0, ServiceRecipe(bots=0)).kept_as != made.kept_as


def test_a_recipe_can_leave_out_the_divisions():
    graph = service(200, 0, ServiceRecipe((Language("sv", 1, 0.5),), gone=0, bots=0))
    assert graph.ids == [str(place) for place in range(1, 201)]
    assert set(graph.attributes["language"]) == {"sv", None}


def test_the_fewest_accounts_is_a_hundred():
    assert all(service(100, seed).arcs.size == 100 for seed in range(3))
    with pytest.raises(UsageError, match="at least 100"):
        service(99, 0)
