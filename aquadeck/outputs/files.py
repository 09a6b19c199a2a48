"""Output files: written whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from models.core.provenance import AquadeckError

_partial_files: set[Path] = set()


def discard_partial_files() -> None:
    """For a process that must end at once."""
    for partial in _partial_files:
        partial.unlink(missing_ok=True)


def refuse_overwriting(path: str | os.PathLike[str], inputs: Iterable[object]) -> None:
    target = Path(path)
    for source in inputs if target.exists() else ():
        if _is_same_file(target, source):
            raise AquadeckError(f"{target} is an input, and will not be overwritten")


def _is_same_file(target: Path, source: object) -> bool:
    try:
        if isinstance(source, str | os.PathLike):
            return target.samefile(source)
        if hasattr(source, "fileno"):
            return target.is_file() and os.path.samestat(target.stat(), os.fstat(source.fileno()))
    except (OSError, ValueError):  # a deck's own text, or a stream that is no file
        pass
    return False


@contextmanager
def whole_file(
    path: str | os.PathLike[str], inputs: Iterable[object] = (), make_folder: bool = False
) -> Iterator[BinaryIO]:
    """A file that takes its name only once it is complete."""
    refuse_overwriting(path, inputs)
    target = Path(path)
    try:
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            with target.open("wb") as file:
                yield file
            return
        target = target.resolve()
        partial = target.with_name(f".{target.name[:200]}.{os.getpid()}.partial")
        _partial_files.add(partial)
        try:
            with partial.open("wb") as file:
                yield file
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
            _partial_files.discard(partial)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise AquadeckError(f"{path} cannot be written: {(error.strerror or str(error)).lower()}") from None
