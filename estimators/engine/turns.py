"""The order in which walkers, and the branches that they fork, wait for answers and go on.

Each need is due after a nominal time: the calls that it takes in a row. Needs are answered in the
order in which they fall due, which a real clock cannot change. So one walker's long list holds up
no other, and where every need takes one call the order is first come, first served.
"""

from collections.abc import Generator
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import Any

from ..answers.needs import Fork, Need


@dataclass(eq=False, slots=True)
class Task:
    """A walker, or a branch of its `parent`. It is held up while it has `branches` running."""

    work: Generator[Any, None, object]
    parent: "Task | None" = None
    branches: int = 0


class Turns:
    """`ready` holds the tasks that can go on at once, the next one last."""

    def __init__(self) -> None:
        self.ready: list[Task] = []
        self._waiting: list[tuple[int, int, tuple[Task | None, Need]]] = []
        self._now = self._count = 0

    @property
    def head(self) -> tuple[Task | None, Need]:
        return self._waiting[0][2]

    @property
    def waiting(self) -> list[tuple[Task | None, Need]]:
        return [entry[2] for entry in sorted(self._waiting)]

    def wait(self, task: Task | None, need: Need, calls: int = 1) -> None:
        """Queue a need. One with no task holds nothing up."""
        self._count += 1
        heappush(self._waiting, (self._now + calls, self._count, (task, need)))

    def pop(self) -> tuple[Task | None, Need]:
        due, _, head = heappop(self._waiting)
        if head[0]:
            self._now = due
        return head

    def fork(self, task: Task, fork: Fork) -> None:
        task.branches = len(fork.branches)
        self.ready += [Task(branch, task) for branch in reversed(fork.branches)] or [task]

    def end_branch(self, parent: Task) -> None:
        parent.branches -= 1
        if not parent.branches:
            self.ready.append(parent)
