"""What a run's spot checks have found, and the warnings that follow from that."""

from pydantic import BaseModel

from walkcount._base.words import counted
from walkcount._crawler.storage.store import Store
from walkcount._estimators.results.estimates import ResultWarning
from walkcount._run.findings import SpotChecks

# Any live network changes a little in the days that a crawl takes.
_USUAL_CHANGE = 0.05


class Corrections(BaseModel):
    """The kinds of answer that have proved wrong. `counts` are hubs', as their lists give them."""

    zero_counts: bool = False
    counts: dict[str, tuple[int, int]] = {}
    batches: bool = False
    tie_checks: bool = False


class Change(BaseModel):
    """The `share` of what some `accounts`' early answers held that differed when asked again."""

    accounts: int = 0
    share: float = 0.0
    gone: int = 0


class CheckRecord(BaseModel):
    """The walk goes by the corrections that are `applied`. `change` is the largest that was seen.

    `cleared` has the suspects that proved right. The `next_` fields are totals of the ledger.
    """

    calls: int = 0
    found: Corrections = Corrections()
    applied: Corrections = Corrections()
    change: Change = Change()
    cleared: set[str] = set()
    next_check: int = 0
    next_change_check: int = 0
    change_checked_at: float = 0.0

    @classmethod
    def of(cls, store: Store, run: int) -> "CheckRecord":
        return store.get(f"checks/{run}", cls) or cls()

    def save(self, store: Store, run: int) -> None:
        store.put(f"checks/{run}", self)

    @property
    def findings(self) -> SpotChecks:
        change = self.change
        changed = change.share if change.accounts else None
        return SpotChecks(self.calls, change.accounts, changed, change.gone)

    def causes(self, *, is_exhausted: bool) -> list[ResultWarning]:
        """The reasons to doubt the figures."""
        change, found = self.change, list[ResultWarning]()
        if change.share >= _USUAL_CHANGE or (change.share and is_exhausted):
            gone = f", and {change.gone:,} had gone or been renamed" * bool(change.gone)
            message = (
                f"The network changed during the run. When {counted(change.accounts, 'account')} "
                f"were asked for again, {change.share:.1%} of their ties differed{gone}. The "
                "figures mix two states of the network: measure afresh, in a new --dir."
            )
            found.append(ResultWarning("network_changed", message))
        for name, (finding, _) in _FINDINGS.items():
            if getattr(self.found, name) != getattr(self.applied, name):
                message = (
                    f"{finding}, so the figures may be off. Run again with over twice the "
                    "--budget, "
                    "and the run begins anew without those answers."
                )
                found.append(ResultWarning("answers_disagree", message))
        return found

    def remarks(self) -> list[ResultWarning]:
        return [
            ResultWarning("answers_corrected", f"{finding}, so {remedy}.")
            for name, (finding, remedy) in _FINDINGS.items()
            if getattr(self.applied, name)
        ]


_FINDINGS = {
    "zero_counts": (
        "The service gives a count of 0 for lists that have entries",
        "such lists were read, which took more calls",
    ),
    "counts": (
        "A hub's count disagrees with its list, and with the lists that name it",
        "the length of its list stands in for that count",
    ),
    "batches": (
        "The service's batches of profiles leave out accounts that exist",
        "each account that was left out was asked for alone, which took more calls",
    ),
    "tie_checks": (
        "The service's tie checks are absent, or miss ties that its lists show",
        "the run did without tie checks, which makes triangles less precise",
    ),
}
