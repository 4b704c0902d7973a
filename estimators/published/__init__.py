"""The methods of the papers, and their bounds. A module here with a list `METHODS` is found."""
