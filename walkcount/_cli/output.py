"""JSON on standard output. A command prints one document, whether it works or fails."""

import json

from walkcount._base.version import VERSION


class _Document:
    def __init__(self) -> None:
        self._is_due = False

    def expect(self, arguments: list[str]) -> None:
        self._is_due = "--json" in arguments

    def print(self, value: object) -> None:
        self._is_due = False
        print(json.dumps(value, indent=2), flush=True)

    def print_failure(self, message: str, status: int) -> None:
        if self._is_due:
            # A program that takes any output for a result finds one with no figures.
            empty = {"estimates": {}, "warnings": [], "version": VERSION}
            self.print({"error": message, "exit_status": status, **empty})


document = _Document()
