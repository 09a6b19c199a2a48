"""A progress bar on standard error, where that is a terminal and a job turns out to be long."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

PATIENCE_S = 0.3
_REFRESH_S = 0.1

# A job inside another gets no bar of its own.
_is_hidden = ContextVar("is_hidden", default=False)


@contextmanager
def no_progress() -> Iterator[None]:
    before = _is_hidden.get()
    _is_hidden.set(True)
    try:
        yield
    finally:
        _is_hidden.set(before)


def with_progress(
    items: Iterable[Item], total: int, doing: str = "Running", size: Callable[[Item], int] = lambda _item: 1
) -> Iterator[Item]:
    """The items as they come. `total` is the sum of their sizes, as far as it is known."""
    if _is_hidden.get() or not (sys.stderr and sys.stderr.isatty()):
        yield from items
        return
    with no_progress(), ExitStack() as stack:
        show, done, due = None, 0, time.monotonic() + PATIENCE_S
        for item in items:
            yield item
            done += size(item)
            if time.monotonic() >= due:
                show = show or stack.enter_context(_bar(doing))
                show(done, max(total, done))
                due = time.monotonic() + _REFRESH_S


@contextmanager
def _bar(doing: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(stderr=True, soft_wrap=True)
    # No refreshing thread: workers may be forked while the bar is up.
    with Progress(
        *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task(doing)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
