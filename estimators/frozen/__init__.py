"""The walks of the releases 0.1.0, versions 1 and 4, which stored runs go on drawing.

Nothing here may change how they draw: the released fixtures in `tests/fixtures` check that. They
only draw. `adapter` hands their steps to the estimator that every run uses.
"""
