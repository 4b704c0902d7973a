"""What a service offers a walk, and at what price."""

from walkcount._crawler.records import Layout
from walkcount._estimators.needs import Prices


def prices_of(layout: Layout) -> Prices:
    return Prices(
        lists=len(layout.lists),
        page_size=layout.page_size,
        profile_batch=max(1, layout.profile_batch),
        has_counts=layout.counts != "nowhere",
        counts_embedded=layout.counts == "entries",
        counts_local=layout.counts_local,
        tie_batch=layout.tie_batch,
    )
