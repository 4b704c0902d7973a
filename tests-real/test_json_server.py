"""Descriptions against json-server, a generic REST server."""

import pytest
from networks import CALM, FOLLOWS, codes, exact_values, truth

import walkcount

DESCRIPTION = """
name = "json-server"
following = {{path = "/follows?from={{id}}{query}", id = "to"}}
followers = {{path = "/follows?to={{id}}{query}", id = "from"}}
profile = {{path = "/users/{{id}}", attributes = {{tags = "tags"}}}}
paging = {{{paging}}}
"""


def crawl(url, folder, query, paging, **options):
    (api := folder / "api.toml").write_text(DESCRIPTION.format(query=query, paging=paging))
    return walkcount.crawl(url, CALM[0], api=api, budget=5000, token="", **options)


@pytest.mark.parametrize(
    ("query", "paging"),
    [
        ("&_page=1&_limit=20", 'style = "link"'),
        ("&_limit=20", 'style = "page", parameter = "_page", size = 20'),
        ("&_limit=20", 'style = "offset", parameter = "_start"'),
        ("", 'style = "offset", parameter = "_start", end = "_end", size = 20'),
    ],
)
def test_each_way_to_page_gives_the_exact_values(json_server, tmp_path, query, paging):
    result = crawl(json_server, tmp_path, query, paging)
    assert (exact_values(result), codes(result)) == (truth(FOLLOWS, CALM[0]), [])


def test_a_group_on_an_array_is_counted(json_server, tmp_path):
    result = crawl(json_server, tmp_path, "", "", groups=["odd:tags=odd"])
    assert result.estimates["nodes[odd]"].value == len(CALM) // 2


@pytest.mark.parametrize(
    ("query", "code"), [("&_page=1&_limit=20", "missed_pages"), ("&_limit=20", "short_lists")]
)
def test_paging_that_is_not_described_is_named_and_nothing_is_exact(
    json_server, tmp_path, query, code
):
    result = crawl(json_server, tmp_path, query, "")
    assert (exact_values(result), codes(result)) == ({}, [code])
