"""A progress bar on standard error, where that is a terminal."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: int, doing: str = "Running") -> Iterator[Item]:
    if not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # No refreshing thread: the workers are forked while the bar is up.
    with Progress(
        *columns, console=Console(stderr=True, soft_wrap=True), transient=True, auto_refresh=False
    ) as bar:
        task = bar.add_task(doing, total=total)
        for item in items:
            yield item
            bar.update(task, advance=1, refresh=True)
