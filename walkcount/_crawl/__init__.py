"""`crawl`: a run over a live source, and the directory that keeps its answers."""
