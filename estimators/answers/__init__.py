"""What a run can ask for, and what it has been told."""
