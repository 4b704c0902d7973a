"""What a run stores so that a release which no longer draws its walk still opens it whole.

Theory of operation
A crawl stores the figures that it gives, and a log of the needs that were answered. The figures
need no code to read. The lists, counts and attributes follow from answering the logged needs out
of the cache, which numbers the accounts as the walk did.

A run has two slots for these records, and its own record names the one that stands. A command
that changes the run fills the other and then names it, so a kill or a refused question leaves a
whole set. A run that is rewound, or saved by a release that knows no slots, names none.
"""
