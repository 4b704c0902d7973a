"""Whether runs stopped by `--precision` are as precise as asked."""

from pathlib import Path
from statistics import median

from benchmarks.pages import table
from benchmarks.suite import SUITE, load
from walkcount._estimators.grouping.groups import Groups
from walkcount._evaluation.memory import spec_for
from walkcount._evaluation.trials import Outcome, Trial
from walkcount._evaluation.workers import run_locally
from walkcount._graphs.simulation import Conditions, Simulation
from walkcount._run.stopping import DEFAULT_QUANTITIES

TARGET, BUDGET = 0.1, 60_000
RUNS = dict.fromkeys([*SUITE, "ego-facebook"], 20) | {"com-dblp": 6}


def measure(data: Path) -> str:
    header = (
        "Graph",
        "Runs",
        "Stopped by precision",
        "Unconfirmed",
        "Median calls",
        *DEFAULT_QUANTITIES,
        "All",
    )
    return table(header, [_row(data, name) for name in RUNS]) + (
        f"\n\n`--precision {TARGET} --budget {BUDGET}`. The last four columns give the share of "
        f"all the runs that ended within {TARGET:.0%} of the truth."
    )


def _row(data: Path, name: str) -> list[object]:
    simulation = Simulation(load(data, name), Conditions(), Groups())
    truth, question = simulation.truth(), spec_for(simulation, precision=TARGET, budget=BUDGET)
    trials = [Trial(question, index) for index in range(RUNS[name])]
    outcomes = [outcome for [outcome] in run_locally(simulation, trials, None)]
    reasons = [outcome.stopped for outcome in outcomes]

    def is_within(outcome: Outcome, quantity: str) -> bool:
        return (
            abs((outcome.snapshot.estimates[quantity].value or 0) / truth[quantity] - 1) <= TARGET
        )

    chosen = [*([quantity] for quantity in DEFAULT_QUANTITIES), DEFAULT_QUANTITIES]
    hits = [sum(all(is_within(o, q) for q in names) for o in outcomes) for names in chosen]
    calls = f"{median(outcome.calls for outcome in outcomes):,.0f}"
    shares = (f"{count / len(outcomes):.0%}" for count in hits)
    return [name, len(outcomes), *map(reasons.count, ("precision", "unconfirmed")), calls, *shares]
