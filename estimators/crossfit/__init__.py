"""The default method: count what the fetched lists show, and estimate only the rest.

walk → trail → folds → known and scored totals → calibration → intervals and warnings.
docs/methods.md derives the formulas.
"""
