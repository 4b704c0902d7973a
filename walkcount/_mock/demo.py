"""The whole product in one go: generate a network, serve it, crawl it, and compare."""

import sys
from dataclasses import replace

from walkcount._crawling.api import crawl
from walkcount._display.live import live_display
from walkcount._display.result import Result
from walkcount._display.text import print_result
from walkcount._errors import WalkcountError
from walkcount._estimators.groups import Groups
from walkcount._estimators.quantities import CORE_QUANTITIES
from walkcount._graphs.generate import triangle_closing
from walkcount._graphs.simulation import Simulation
from walkcount._mock.serving import background_server
from walkcount._options.models import Conditions
from walkcount._run.stopping import StopReason

_GROUPS, _BETWEEN = ("US:country=US", "BR:country=BR"), ("US,BR",)
_SHOWN = (*CORE_QUANTITIES, "nodes[US]", "nodes[BR]", "edges[US,BR]")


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
    if result.stopped == StopReason.UNAVAILABLE:
        raise WalkcountError("the demo's own mock server stopped answering")
    return result


def _brief(result: Result) -> Result:
    estimates = {key: result.estimates[key] for key in _SHOWN if key in result.estimates}
    return replace(result, estimates=estimates)
