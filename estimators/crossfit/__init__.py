"""The default method: count what the fetched lists show, and estimate only the rest.

Theory of operation
1. The **core** is a growing set of accounts whose lists are taken as known (`core`). Each total
   splits into a part that those lists determine, which is counted (`known_part`, `admission`), and
   a remainder.
2. The walk goes in tours (`walk`): out of the core by a uniform edge, and on until it is back. So
   it draws every entry of every list outside equally often, and its steps estimate each remainder
   up to the sampling rate (`scores`, `list_scores`).
3. A step must be independent of the core that it is scored against. So it is scored once, and
   its account joins the core only later (`scorer`, `bulk`). This is cross-fitting in time.
4. The sampling rate comes from a yardstick: a set of accounts whose ties are known in number. The
   core is one, also by the `paths` that lead out of it. Where a service gives counts, so are the
   hubs, other counted accounts and the frontier (`yardsticks`, `frontier_yardstick`, `scale`).
5. With counts, the walk goes round hubs and samples each list for them (`counting_walk`,
   `list_samples`, `count_scores`). Two more samples give the ties among hubs and the accounts
   behind them (`hub_surveys`, `hub_sums`, `hub_totals`), and `met_hubs` the hubs not yet met.
   Hubs also show communities that the walk has not entered (`named_hubs`, `scale_bias`).
6. Where it is unknown whether an account is readable, or in which group, a value is imputed, and
   the steps estimate observed minus imputed. This is a difference estimator (`tally`).
7. Sums are kept in a bounded number of `batches`. A reading pools them and regresses out control
   variates (`pooling`, `regression`, `totals`), carrying each batch's error by the delta method.
8. The errors' spread gives an interval (`variance`, `intervals`), which is raised where the walk
   may not have entered some community (`returns`, `diagnostics`).
9. The same steps give a weighted sample of accounts, for groups' sizes, means and breakdowns
   (`account_draws`, `account_sample`, `account_estimates`, `audience_estimates`).

docs/methods.md states the formulas.
"""
