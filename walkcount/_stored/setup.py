"""What a result says of its run, so that `compare` needs no directory to tell unlike runs."""

import hashlib
import json
from dataclasses import replace

from walkcount._crawler.storage.records import Identity
from walkcount._crawler.storage.store import Store
from walkcount._display.status import setting_text
from walkcount._estimators.grouping.group import rule_of
from walkcount._run.spec import groups_of
from walkcount._stored.record import StoredRun

# With another start or seed, a run measures the same thing in the same way.
SHAPING = (
    *("method", "options", "burn_in", "ties", "max_degree", "hub_degree"),
    *("known_nodes", "known_edges", "force_known"),
)
GROUP = "group "


def setup_of(store: Store, run: StoredRun) -> dict[str, str]:
    """Those that have a value. A group is given by a hash, since its rule may name accounts."""
    service, given = store.identity or Identity(api="an unknown service"), run.settings | run.asked
    setup = {"api": service.api, "url": service.url}
    setup |= {name: setting_text(given.get(name)) for name in (*SHAPING, "within")}
    for group in groups_of(run.asked).members:
        # An audience is the same however its accounts were named.
        ids = {run.audience_ids.get(name, name) for name in group.accounts}
        rule = json.dumps(rule_of(replace(group, accounts=tuple(ids))))
        setup[GROUP + group.name] = hashlib.sha256(rule.encode()).hexdigest()[:8]
    return {name: value for name, value in setup.items() if value}
