"""Results and progress, as people read them on a terminal or in a notebook."""
