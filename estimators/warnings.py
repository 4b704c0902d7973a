"""Warnings in plain words, each with what to do about it."""

from estimators.atlas import Atlas
from estimators.reading import Caution, Reading

NO_ESTIMATE = Caution(
    "no_estimate",
    "The budget is too small for an estimate of every quantity. Run again with a larger "
    "--budget: the calls already made are kept.",
)
FEW_COLLISIONS = Caution(
    "few_collisions",
    "The walk has crossed its own earlier path too seldom to know the network's size, so the "
    "counts may be far off. Run again with a larger --budget; doubling it gives about four times "
    "the crossings.",
)
SLOW_MIXING = Caution(
    "slow_mixing",
    "The walk lingers in communities, so it may have missed whole parts of the network and the "
    "counts may be too low. Use a larger --budget, and compare with a run from a distant --start.",
)
DRIFTING = Caution(
    "drifting",
    "The estimates are still drifting: the early and the late part of the walk disagree. Run "
    "again with a larger --budget until they settle.",
)

_COMMON_ONE_SIDED_SHARE = 0.05
_FEWEST_ONE_SIDED = 3


def run_warnings(atlas: Atlas, reading: Reading) -> list[Caution]:
    """The estimator's warnings, and those that hold whatever the method."""
    warnings = list(reading.warnings)
    if any(estimate.value is None for estimate in reading.estimates.values()):
        warnings.insert(0, NO_ESTIMATE)
    unseen = [name for name, e in reading.estimates.items() if e.value == 0 and e.high]
    # That no attribute was ever missing is good news.
    if unseen := [name for name in unseen if name != "unknown_share"]:
        listed = ", ".join(unseen[:5]) + (" and more" if len(unseen) > 5 else "")
        message = (
            f"Never seen: {listed}. Read the upper bound, not the zero; check the spelling of "
            "any group's value, or use a larger --budget."
        )
        warnings.append(Caution("never_seen", message))
    one_sided, checked = atlas.ties
    if one_sided >= max(_FEWEST_ONE_SIDED, _COMMON_ONE_SIDED_SHARE * checked):
        message = (
            f"{one_sided} of {checked} ties between fetched accounts are listed by one end only, "
            "which biases the estimates. If the API lists followers or follows alone, describe "
            "both lists and use --ties."
        )
        warnings.append(Caution("one_sided_ties", message))
    return warnings
