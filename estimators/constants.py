"""Every number of the default method. Each is a share of the budget, derived, or fitted.

Those that shape the draws cannot change without a new walk version. No number was chosen on the
graphs that `benchmarks/held_out.py` sets aside.
"""

# Budget: how the calls are shared out. These move the errors, and never the expected values.
SMALLEST_ROUND, SMALLEST_ROUND_OF_LISTS = 100, 60
"""Calls, with counts or an index, and without. A run of 2,000 then has 20 or 35 rounds."""
FIRST_ROUND_SHARE = 0.25
"""Of those, for a walk's first round. Until they reach them, rounds grow by this share."""
ROUND_GROWTH = 0.03
"""A round's calls over all earlier ones. It bounds what is lost when a run stops within a round."""
INDEX_SHARE = 0.3
"""For pages of the index, and the counts of the accounts drawn from them."""
DEAR_INDEX_SHARE = 0.6
"""The same, where it takes a call to learn whether a drawn account is in the community."""
MOST_NAMED_SHARE = 0.05
"""For the counts of the accounts that the lists in hand name most."""
EVEN_SHARE, TRIANGLE_SHARE, WEDGE_SHARE = 0.4, 0.55, 0.05
"""Of the calls that read counted accounts: drawn evenly, by their ties, and by their wedges."""
SMALL_SHARE = 0.2
"""On a walk, for the lists of small accounts."""
HUB_SHARE = 0.05
"""On a walk, for the ties among hubs, and again for the accounts behind them."""
CENSUS_SHARE = 0.5
"""Everything is read once that takes no more than this share of the calls made so far."""
BATCHES_A_PAGE, FEWEST_DRAWS_A_PAGE = 2, 4
"""Calls for counts that go with each page of the index, and the fewest accounts that they count."""
ANCHORS = 2
"""The fewest neighbours of an account that are checked against its others."""
ENTRIES_A_BATCH = 6
"""The accounts whose sampled entries share one call for counts."""
HUBS_WITHOUT_CHECKS = 4
"""The hubs that one hub is checked against, where that takes their lists."""
SMALL_SIZE = 25
"""An account is small if about one call counts all its neighbours."""
STEPS_A_CALL = 4
"""The most steps for each call of a round, since those on lists in hand are free."""
MOST_CORE_ROWS = 5000
"""The core's entries that a round samples for assortativity. Groups take ten times as many."""
TYPED_TRIANGLES = 200
"""Of each design's triangles in a round, those whose directions are looked up."""
LABEL_SHARES = {"nodes": 0.4, "edges": 0.3, "triangles": 0.15, "wedges": 0.15}
"""Where a label takes a call of its own, the calls for those over a round's others."""

# Derived
FEWEST_ENTRIES = 2
"""A wedge has two ends."""
FEWEST_ROUNDS = 3
"""With two, Student's quantile is over 12."""
USUAL_REFUSALS = 0.005
"""Accounts close during any crawl. So few refusals move no total by more than 1%."""
LANES = 16
"""Pieces of a round that wait side by side: the most requests that any crawl has in flight."""
LEAST_REMAINDER = 0.002
"""Keeps a round's weight finite where nearly everything is known."""
FEWEST_NAMERS = 10
"""An account that so many lists should name is named by no other once in 22,000 times."""

# Fitted: to the errors
LAG_SHARE, LEAST_LAG = 1 / 3, 4
"""The steps of a round, and the fewest, after which a walk has left an account's surroundings."""
MOST_BEHIND_TOGETHER = 5
"""Accounts behind hubs are loners or small cliques. A larger set is taken to reach the rest."""
SLOPE_WINDOW, RIDGE = 0.5, 0.05
"""Control variates' slopes come from rounds whose ages differ by about this logarithm."""
PATH_WEIGHT, PATH_TOURS = 25, 50
"""Hits by paths weigh so much beside hits on the core, and half of that after so many tours."""
LARGE_SIZE, SHRINKAGE = 1000, 0.1
"""The accounts that show a local sampling rate, and the least rate that is believed of a part."""

# Fitted: to the coverage of intervals
BLOCKS, INDEX_BLOCKS = 12, 32
"""Of the rounds, for the jackknife: on a walk, whose next round is like its last, and else."""
SLOW_MIXING, STRANGERS = 250, 10
"""The factors of two signs of communities that a walk has not entered."""
TIGHT_CLUSTERING, LISTS_TO_A_COMMUNITY = 0.25, 4
"""Such clustering implies narrow cuts (Gleich and Seshadhri 2012), with so much behind one."""
UNLIKE = 0.5
"""How far such a community's clustering or mean degree may differ from that of the rest."""
UNLIKE_ENTRIES = 0.2
"""How far the share of outsiders among unscreened entries may differ from that of the screened."""
WIDEST_DOUBT = 0.3
"""A warning is given once one cause of doubt could move the counts by this logarithm."""
LEAST_GAP = 0.1
"""The least share by which two findings that should agree must differ for a warning."""
