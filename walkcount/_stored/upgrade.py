"""Records of earlier releases, brought to today's form as they are read. Nothing is rewritten."""

from typing import Any

from walkcount._estimators.grouping.groups import Groups


def upgrade(run: dict[str, Any]) -> dict[str, Any]:
    """A run's record. A field that it lacks is newer than it is, and takes its default."""
    run = {name: value for name, value in run.items() if value is not None}
    settings, asked = run.get("settings"), run.get("asked", {})
    # Under walk version 1 the groups shaped the path. Note them before a command changes them.
    if isinstance(settings, dict) and settings.get("walk_version") == 1:
        run.setdefault("attributes_in_turn", Groups.parse(asked.get("groups") or ()).attributes)
    return run
