"""The whole product in one go: generate a network, serve it, crawl it, and compare."""

from dataclasses import replace

from walkcount._base.errors import WalkcountError
from walkcount._base.units import Rate
from walkcount._crawl.api import crawl
from walkcount._display.live import live_display
from walkcount._display.result import Result
from walkcount._display.text import print_result
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.quantities.table import CORE_QUANTITIES
from walkcount._graphs.generate import service
from walkcount._graphs.simulation import Conditions, Simulation
from walkcount._mock.serving import serving
from walkcount._mockserver.server import bind
from walkcount._options.fields import ServeOptions
from walkcount._options.parsing import Options
from walkcount._terminal import say

# A language takes a call for each account, but Bluesky's profiles say when an account was made.
_GROUPS, _BETWEEN = ("early:createdAt=..2023", "late:createdAt=2025.."), ("early,late",)
_SHOWN = ("registered", *CORE_QUANTITIES, "nodes[early]", "nodes[late]", "edges[early,late]")


def run_demo(nodes: int = 100_000, budget: int = 2000) -> Result:
    """Print the estimates beside the truth. The crawl sees the network only over HTTP."""
    say(f"Generating a service of {nodes:,} accounts in 11 languages ...")
    graph = service(nodes, seed=0)
    truth = Simulation(graph, Conditions(index="service"), Groups.parse(_GROUPS, _BETWEEN)).truth()
    options = Options(ServeOptions, {"api": "bluesky", "stale_counts": 0.03})
    with bind(options["host"], 0) as listener, serving(graph, options, listener) as served:
        say(f"Crawling it through a mock of Bluesky at {served.url} ...")
        with live_display() as on_progress:
            result = crawl(
                served.url,
                api="bluesky",
                budget=budget,
                groups=_GROUPS,
                between=_BETWEEN,
                # The mock has no quota, and a real token in the environment is not meant for it.
                rate_limit=Rate(10_000, 1),
                token="",
                on_progress=on_progress,
            )
    print_result(_brief(result), truth)
    if result.stopped == "unavailable":
        raise WalkcountError("the demo's own mock server stopped answering")
    return result


def _brief(result: Result) -> Result:
    estimates = {key: result.estimates[key] for key in _SHOWN if key in result.estimates}
    # That warning is about the rarer figures, which are not shown.
    warnings = [warning for warning in result.warnings if warning.code != "never_seen"]
    return replace(result, estimates=estimates, warnings=warnings)
