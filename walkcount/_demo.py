"""The whole product in one go: generate a network, serve it, crawl it, and compare."""

import sys
from dataclasses import replace

from estimators.groups import Groups
from walkcount._crawling import crawl
from walkcount._errors import WalkcountError
from walkcount._generate import triangle_closing
from walkcount._result import Result
from walkcount._serving import background_server
from walkcount._show import live_display, print_result
from walkcount._simulation import Conditions, Simulation

_GROUPS, _BETWEEN = ("US:country=US", "BR:country=BR"), ("US,BR",)
_CORE = ("nodes", "edges", "triangles", "avg_clustering", "global_clustering")
_SHOWN = (*_CORE, "nodes[US]", "nodes[BR]", "edges[US,BR]")


def run_demo(nodes: int = 100_000, budget: int = 1500) -> Result:
    """Print the estimates beside the truth. The crawl sees the network only over HTTP."""
    print(f"Generating a network of {nodes:,} accounts ...", file=sys.stderr)
    graph = triangle_closing(nodes, seed=0)
    truth = Simulation(graph, Conditions(), Groups.parse(_GROUPS, _BETWEEN)).truth()
    with background_server(graph, embed_attributes=True) as url:
        print(f"Crawling it through a mock API at {url} ...", file=sys.stderr)
        with live_display() as on_progress:
            result = crawl(
                url,
                # The newest account, which is an ordinary one and no hub.
                graph.ids[-1],
                budget=budget,
                groups=_GROUPS,
                between=_BETWEEN,
                # A real token in the environment is not meant for the mock.
                token="",
                on_progress=on_progress,
            )
    print_result(_brief(result), truth)
    if result.stopped == "unavailable":
        raise WalkcountError("the demo's own mock server stopped answering")
    return result


def _brief(result: Result) -> Result:
    estimates = {key: result.estimates[key] for key in _SHOWN if key in result.estimates}
    return replace(result, estimates=estimates)
