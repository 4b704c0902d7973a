"""From weighted rows to estimates with intervals."""
