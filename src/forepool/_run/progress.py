"""How far a run has come: a bar in a terminal, and elsewhere a line at each tenth."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn


class JobCounter:
    def __init__(self, bar: Progress, in_lines: bool) -> None:
        self._bar, self._task, self._in_lines = bar, bar.add_task("planning", total=None), in_lines
        self.done = self._total = 0

    def plan(self, total: int) -> None:
        self._total = total
        self._bar.update(self._task, total=total)

    def start(self, step: str) -> None:
        self._bar.update(self._task, description=step.replace("_", " "))

    def advance(self, jobs: int = 1) -> None:
        before, self.done, total = self.done, self.done + jobs, self._total
        self._bar.update(self._task, completed=self.done)
        if self._in_lines and 10 * self.done // total > 10 * before // total:
            print(f"{self.done} of {total} jobs ({100 * self.done // total}%)", file=sys.stderr, flush=True)


@contextmanager
def showing_progress(in_logs: bool = True) -> Iterator[JobCounter]:
    """Without `in_logs`, only a terminal shows anything."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description:<20}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        yield JobCounter(bar, in_logs and not console.is_terminal)
