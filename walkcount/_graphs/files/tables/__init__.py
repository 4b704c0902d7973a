"""Tables of edges and of labels."""
