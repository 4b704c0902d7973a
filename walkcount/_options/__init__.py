"""Every option, declared once. This imports no library, so that `--help` is quick."""
