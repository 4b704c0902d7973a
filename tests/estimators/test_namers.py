"""The lists of core accounts that name each account, beside Python's sets."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from walkcount._estimators.crossfit.known_part import ACCOUNT, MARKED, UNMARKED
from walkcount._estimators.crossfit.namers import (
    append_namer,
    mark_namers,
    no_namers,
    shared_namers,
    with_room,
)

SLOTS = 300
FEW = st.sets(st.integers(0, SLOTS - 1), max_size=6)
NEARLY_ALL = FEW.map(lambda lacking: set(range(SLOTS)) - lacking)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(FEW | NEARLY_ALL, min_size=2, max_size=4))
def test_shared_namers_are_the_intersection_whichever_account_has_more(named_by):
    namers, accounts = with_room(no_namers(), SLOTS), np.zeros(len(named_by), ACCOUNT)
    for slot in range(SLOTS):
        entries = np.flatnonzero([slot in slots for slots in named_by]).astype(np.int32)
        append_namer(namers, accounts, entries, slot)
    for marked, own in zip(accounts, named_by, strict=True):
        mark_namers(namers, marked, MARKED)
        for other, theirs in zip(accounts, named_by, strict=True):
            count = shared_namers(namers, marked, other)
            assert namers.shared[:count].tolist() == sorted(own & theirs)
        mark_namers(namers, marked, UNMARKED)
