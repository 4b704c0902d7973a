"""A job for cron: measure afresh, keep only the figures, and fail if the edges have changed.

python examples/monthly.py URL START FOLDER
"""

import sys
from datetime import UTC, datetime
from pathlib import Path

import walkcount

THRESHOLD = 0.1


def main(url: str, start: str, folder: str) -> str | None:
    """What to tell whoever reads cron's mail, if anything."""
    earlier = sorted(path.parent for path in Path(folder).glob("*/forgotten.json"))
    # A job that failed carries on in this directory if it is run again today.
    today = Path(folder, datetime.now(UTC).date().isoformat())
    if today in earlier:
        return None
    result = walkcount.crawl(url, start, directory=today, budget=5000, max_time="2h", strict=True)
    if result.error:
        return f"no figures to trust: {result.error}"
    walkcount.forget(today)
    if not earlier:
        return None
    comparison = walkcount.compare(earlier[-1], today)
    if comparison.warnings:
        return f"the runs cannot be compared: {comparison.warnings[0].message}"
    ratio = comparison.ratios[0]["edges"].value
    if ratio and "edges" in comparison.changed[0] and abs(ratio - 1) > THRESHOLD:
        return f"the edges have changed by {ratio - 1:+.0%} since {earlier[-1].name}"
    return None


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
