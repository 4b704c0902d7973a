"""One file for each way of drawing."""
