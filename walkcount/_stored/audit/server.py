"""A federated server's own word, set beside a run's figures."""

from dataclasses import replace

from walkcount._crawler.storage.records import Server
from walkcount._display.result import Result
from walkcount._estimators.grouping.groups import Groups
from walkcount._estimators.results.estimates import Estimate, ResultWarning

ROBOTS_BARRED = ResultWarning(
    "robots_barred",
    "The server's robots.txt bars robots from the lists that a crawl reads. Ask its administrators "
    "before you crawl it, or publish these figures.",
)
_LARGE_SHARE_UNREACHED = 0.25


def beside_the_server(result: Result, server: Server, groups: Groups) -> Result:
    warnings = [*result.warnings, *[ROBOTS_BARRED] * server.bars_robots, *_of_remote(groups)]
    nodes, measured = result.estimates.get("nodes", Estimate()), result.measured
    if server.users and nodes.value and not groups.within:
        unreached = max(0.0, 1 - nodes.value / server.users)
        finding = (
            f"The server counts {server.users:,} users. The figures leave out about "
            f"{unreached:.0%} of them, who hide, have no local tie, or are not tied to the starts"
        )
        measured += f" {finding}."
        if 1 - (nodes.high or nodes.value) / server.users > _LARGE_SHARE_UNREACHED:
            advice = "No budget reaches those; means and shares are of the others only."
            warnings.append(ResultWarning("unreached_accounts", f"{finding}. {advice}"))
    return replace(result, measured=measured, warnings=warnings, server_users=server.users)


def _of_remote(groups: Groups) -> list[ResultWarning]:
    message = (
        "A group asks for an `acct` with a server in it, but accounts on other servers are left "
        "out of every group. `remote_share` gives their share of the entries."
    )
    asked = (one for one in groups.with_community.conditions if one.attribute == "acct")
    is_remote = any("@" in text for one in asked for text in (one.text or "", *one.values))
    return [ResultWarning("group_mismatch", message)] * is_remote
