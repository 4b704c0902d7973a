"""What is measured, and its exact value on a graph that is wholly at hand."""
