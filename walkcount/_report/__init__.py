"""Files made from a run: the HTML report and the exports, and an evaluation's plot."""
