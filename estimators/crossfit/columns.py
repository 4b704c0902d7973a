"""The sums that the estimator keeps, by their place in a row.

Each has a known part, which the core's lists determine, and a score, whose sum over the steps
estimates the rest up to the sampling rate. A control variate's known part is the negative of its
true sum, so that its total is 0.
"""

from itertools import count

KNOWN, SCORE = 0, 1
_place = count()


def _several(size: int) -> int:
    first, *_ = (next(_place) for _ in range(size))
    return first


# Known only: the list entries that a step stands for, and whether it begins a tour.
TIME, TOURS = next(_place), next(_place)
# The entries on readable lists, and those that lead to accounts that are left out.
VOLUME, HIDDEN_ENTRIES, OVERSIZED_ENTRIES = (next(_place) for _ in range(3))
LOCAL_CLUSTERING = next(_place)
BAND_COUNT = 32
BANDS = _several(BAND_COUNT)

# Control variates: sums over the frontier, which is the accounts outside that the core names. With
# s the core accounts that name one, and t the ties among those, they are the sums of s, 1,
# s(s - 1), t, t over s·s(s - 1)/2, and 1 / degree over those core accounts.
CUT, FRONTIER, CORE_PAIRS, CORE_TIES, CORE_CLUSTERING, CORE_WEIGHT = (
    next(_place) for _ in range(6)
)
# Control variates with no known part: a measure of the account drawn, less that measure's mean over
# its list. The first three say how new the account is, and the others how large its counts are.
NOVELTY_COUNT, SIZE_COUNT = 3, 4
NOVELTY_RESIDUALS, SIZE_RESIDUALS = _several(NOVELTY_COUNT), _several(SIZE_COUNT)

# Scores only: the share of a visit's entries that lead to accounts which its tour visited this
# many steps earlier, how many such steps there are, and the visited account's degree.
SHORTEST_RETURN, LONGEST_RETURN = 8, 31
RETURNS, RETURN_PAIRS, VISITED_DEGREES = (next(_place) for _ in range(3))

# The weight of the paths of two ties that lead out of the core. Its known part is from a sample, so
# each batch keeps as scores the paths that the sample added, and the weight of their first ties.
PATHS, NEW_PATHS, NEW_PATH_WEIGHTS = (next(_place) for _ in range(3))

# Sums over ties, in the order of `quantities.DEGREE_SUMS`. Then the ties whose directions were
# seen, and the mutual ones among them.
DEGREE_SUMS = _several(4)
DIRECTED_TIES, MUTUAL_TIES = next(_place), next(_place)

# Yardsticks: the counts of some accounts, and the follows that walkable accounts share with them.
HUB_COUNTS, HUB_FOLLOWS, ORDINARY_FOLLOWS = (next(_place) for _ in range(3))
# The follows that walkable accounts share with any hub, whether or not it is a yardstick.
ANY_HUB_FOLLOWS = next(_place)
SIZE_CLASSES = 4
ORDINARY_COUNTS = _several(SIZE_CLASSES)
# The same for the frontier, whose known parts are from a sample, and that sample's variance.
FRONTIER_COUNTS = _several(SIZE_CLASSES)
FRONTIER_FOLLOWS, FRONTIER_VARIANCE = next(_place), next(_place)
# Scores only, by size class: visited accounts' counts, and their follows with walkable accounts.
VISITED_COUNTS, VISITED_FOLLOWS = _several(SIZE_CLASSES), _several(SIZE_CLASSES)
# Scores only: the entries on visited accounts' lists, their ties, and those that are readable.
VISITED_LENGTHS, VISITED_TIES, VISITED_READABLE = (next(_place) for _ in range(3))
# Ties to hubs, each weighted by its hub's size: all, those on the hub's shorter list, the mutual.
HUB_TIES, HUB_SHORTER_LIST, HUB_MUTUAL = (next(_place) for _ in range(3))

# From here on, a column for each pattern. With counts, there is a second for each, which holds
# sampled wedges around hubs.
PATTERNS = next(_place)
