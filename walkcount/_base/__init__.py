"""What every package may import: errors, units and wording. It has no I/O."""
