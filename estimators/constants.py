"""Every number that shapes the survey's draws. Changing one takes a new walk version.

None is fitted to an interval's coverage. Each is derived, or says how the calls are shared out,
which moves the errors and never the expected values.
"""

# Shares of the calls
SMALLEST_ROUND = 100
"""Calls. A run of 2,000 then has some 20 rounds for its variance."""
ROUND_GROWTH = 0.03
"""A round's calls over all earlier ones. It bounds what is lost when a run stops within a round."""
INDEX_SHARE = 0.3
"""Of a round's calls: for pages of the index, and the counts of the accounts drawn from them."""
MOST_NAMED_SHARE = 0.05
"""For the counts of the accounts that the lists in hand name most."""
EVEN_SHARE, TRIANGLE_SHARE, WEDGE_SHARE = 0.4, 0.55, 0.05
"""Of the rest, which reads accounts: drawn evenly, by their follows, and by their wedges."""
CENSUS_SHARE = 0.5
"""Everything is read once that takes no more than this share of the calls made so far."""

# Sizes of samples
BATCHES_A_PAGE = 2
"""Calls for counts that go with each page of the index."""
FEWEST_DRAWS_A_PAGE = 4
ANCHORS = 2
"""The fewest neighbours of an account that are checked against its others."""
ENTRIES_A_BATCH = 6
"""The accounts whose sampled entries share one call for counts."""
HUBS_WITHOUT_CHECKS = 4
"""The hubs that one hub is checked against, where that takes their lists."""

# Derived
FEWEST_ENTRIES = 2
"""A wedge has two ends."""
FEWEST_ROUNDS = 3
"""With two, Student's quantile is over 12."""
USUAL_REFUSALS = 0.005
"""Accounts close during any crawl. So few refusals move no total by more than 1%."""
LANES = 16
"""Pieces of a round that wait side by side: the most requests that any crawl has in flight."""
