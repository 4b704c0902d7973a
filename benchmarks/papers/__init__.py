"""The experiments of five papers, one module for each."""
