"""The parts of intervals and the starts' own findings, wherever a result is shown."""

import json
import re

from tests.walkcount.display.samples import CORE, replay_of, result_of
from walkcount._estimators.results.estimates import (
    ALLOWANCES,
    Bounds,
    IntervalParts,
    StartFindings,
)
from walkcount._report.page import render
from walkcount._report.paragraph import method_paragraph
from walkcount._run.findings import Accounts

MOVES = {"unentered": Bounds(0, 12_480), "unseen": Bounds(-900, 0), "first_pages": Bounds(0, 0)}
RESULT = result_of(
    estimates={"edges": CORE["edges"]},
    intervals={"edges": IntervalParts(Bounds(385_000, 408_000), MOVES)},
    starts=[
        StartFindings(0, 1500, 0.6, 431_200.0),
        StartFindings(1, 10, 0.0, None),
        StartFindings(3, 1200, 0.4, 352_800.0),
    ],
    accounts=Accounts(seen=30_000, fetched=1900, starts=3),
)
RANGE = "2 of the 3 starts put the ties at 353,000 (start 4) to 431,000 (start 1)."


def rows(page, section):
    [body] = re.findall(rf'<section id="{section}">(.*?)</section>', page, re.DOTALL)
    found = re.findall(r"<tr>(.*?)</tr>", body, re.DOTALL)
    return [re.findall(r"<t[hd][^>]*>([^<]*)", row) for row in found]


def test_json():
    printed = json.loads(json.dumps(RESULT.to_dict()))
    assert printed["intervals"]["edges"]["sampling"] == {"low": 385_000, "high": 408_000}
    assert printed["intervals"]["edges"]["allowances"]["unseen"] == {"low": -900, "high": 0}
    assert printed["starts"][1] == {"start": 1, "steps": 10, "weight": 0, "edges": None}


def test_text_and_notebook_are_brief_and_silent_with_nothing_to_say():
    assert RANGE in " ".join(repr(RESULT).split()) and RANGE in RESULT._repr_html_()
    assert not re.search("Starts", repr(result_of()))


def test_the_report_shows_each_part_and_each_start():
    run = replay_of(RESULT)
    run.trace = []
    page = render(run)
    heading, ties = rows(page, "intervals")
    assert heading[2:4] == [f"For {ALLOWANCES[name]}" for name in ("unseen", "unentered")]
    assert ties == ["Ties", "385,000 to 408,000", "-900", "+12,500", "384,000 to 420,000"]
    assert rows(page, "starts")[2:] == [
        ["2", "10", "0.0%", "not yet known"],
        ["4", "1,200", "40.0%", "353,000"],
    ]


def test_the_paragraph_names_only_the_allowances_that_moved_a_bound():
    paragraph = method_paragraph(replay_of(RESULT))
    assert f"widened for {ALLOWANCES['unseen']} and {ALLOWANCES['unentered']}." in paragraph
    assert "began at 3 accounts" in paragraph and RANGE in paragraph
