"""The default method: count what the fetched lists show, and estimate only the rest.

Theory of operation
1. The walk (`walk`) draws every entry of every readable list equally often in the long run. So
   its steps are a sample of directed edges, and a visit with importance weight 1 / degree is a
   uniform sample of accounts. What it does not know is the sampling rate.
2. Given a set S of accounts whose lists are in hand, each total splits into a part that those
   lists determine and a remainder (`sizes`, `triangles`, `clustering`). The first is counted. The
   second is a sum over what lies outside S, which the steps estimate up to the sampling rate.
3. S's lists also give the cut size, the number of edges that leave S, and the steps estimate that
   too. Known over estimated is the inverse sampling rate, so each total is a ratio estimator.
4. Steps must be independent of the S that they are scored against, yet they are what fetched it.
   So the walk is cut into consecutive folds, and each is scored against the accounts that other
   parts of the walk fetched (`steps`, `fold`). This is cross-fitting, and the folds are averaged.
5. Further sums whose true values S gives are control variates: their errors are regressed out of
   every total (`calibration`). So are the errors in any total that the user knows.
6. Where it is unknown whether an account is readable, or in which group, a value is imputed, and
   the steps estimate observed minus imputed. This is a difference estimator (`membership`).
7. Errors are carried through formulas by the delta method, batch by batch. Their spread between
   folds gives an interval, which is widened for what folds cannot show (`intervals`,
   `diagnostics`).

docs/methods.md states the formulas.
"""
