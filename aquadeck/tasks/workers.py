"""One function on many items, on all cores. No worker outlives its parent."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from typing import TypeVar

from aquadeck.outputs.files import discard_partial_files
from aquadeck.outputs.progress import no_progress

Item = TypeVar("Item")
Answer = TypeVar("Answer")

KILLED = "its worker process was killed, perhaps for lack of memory"
_WAITING_PER_WORKER = 16


def in_parallel(
    function: Callable[[Item], Answer], items: Iterable[Item], if_killed: Callable[[Item], Answer]
) -> Iterator[Answer]:
    """The answers in the order of the items. One that kills its worker gets that of `if_killed`."""
    rest = iter(items)
    waiting = deque(islice(rest, _cores() * _WAITING_PER_WORKER))
    workers = min(len(waiting), _cores())
    # A daemon, such as a worker of the caller's own pool, may have no children.
    if workers < 2 or multiprocessing.current_process().daemon:
        yield from map(function, chain(waiting, rest))
        return
    task = partial(_quietly, function)
    while waiting:
        try:
            with _pool(workers) as pool:
                futures: deque[Future[Answer]] = deque(pool.submit(task, item) for item in waiting)
                while futures:
                    answer = futures.popleft().result()
                    waiting.popleft()
                    yield answer
                    for item in islice(rest, 1):
                        waiting.append(item)
                        futures.append(pool.submit(task, item))
        except BrokenProcessPool:
            # Any of the items under way may have done it, so the first is tried alone.
            item = waiting.popleft()
            try:
                with _pool(1) as pool:
                    answer = pool.submit(task, item).result()
            except BrokenProcessPool:
                answer = if_killed(item)
            yield answer
            waiting.extend(islice(rest, 1))


def _quietly(function: Callable[[Item], Answer], item: Item) -> Answer:
    with no_progress():
        return function(item)


@contextmanager
def _pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, initializer=_prepare_worker) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)


def _prepare_worker() -> None:
    def leave(*_details: object) -> None:
        discard_partial_files()
        os._exit(1)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            leave()

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process answers Ctrl-C for all
    signal.signal(signal.SIGTERM, leave)
    threading.Thread(target=follow_parent, daemon=True).start()
