"""Drawing accounts, ties, wedges and triangles with known chances."""
