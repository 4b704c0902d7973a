"""`walkcount exact`."""

import json
import sys

from walkcount._cli import options as o
from walkcount._terminal import printable


def exact(
    graph: o.GraphFile,
    labels: o.Labels = None,
    encoding: o.Encoding = None,
    directed: o.Directed = False,
    ties: o.Ties = "any",
    hidden: o.Hidden = 0.0,
    hide_by: o.HideBy = "random",
    seed: o.Seed = 0,
    max_degree: o.MaxDegree = None,
    group: o.Group = None,
    between: o.Between = None,
    as_json: o.Json = False,
) -> None:
    """Count a graph file's largest component exactly."""
    from walkcount._cli.loading import load_graph
    from walkcount._question import Question
    from walkcount._simulation import Conditions, Simulation

    conditions = Conditions(ties, hidden, hide_by, seed, max_degree)
    groups = Question(groups=group or (), between=between or ()).parsed_groups()
    simulation = Simulation(load_graph(graph, labels, directed, encoding), conditions, groups)
    truth = simulation.truth()
    print(simulation.describe(), file=sys.stderr)
    if as_json:
        print(json.dumps(truth, indent=2))
        return
    width = max(map(len, truth))
    for name, value in truth.items():
        shown = f"{value:,}" if isinstance(value, int) else f"{value:.6g}"
        print(f"{printable(name):<{width}}  {shown:>14}")
