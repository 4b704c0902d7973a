"""Results and progress, as people read them."""

from walkcount._show.bar import progress_bar
from walkcount._show.live import live_display
from walkcount._show.text import print_result

__all__ = ["live_display", "print_result", "progress_bar"]
