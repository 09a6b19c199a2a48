"""Output files: written whole or not at all, and never over an input."""

import errno
import os
import re
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO, BinaryIO

from models.core.provenance import AquadeckError

_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/(\d+)")

_partial_files: set[Path] = set()
_serial_numbers = count()


def discard_partial_files() -> None:
    """For a process that must end at once."""
    for partial in list(_partial_files):
        partial.unlink(missing_ok=True)


def is_folder(path: str | os.PathLike[str]) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises for a name that is too long


def refuse_overwriting(path: str | os.PathLike[str], inputs: Iterable[object]) -> None:
    with writing(path):
        target = _status(path)
    if target and stat.S_ISREG(target.st_mode) and any(_is_same_file(target, source) for source in inputs):
        raise AquadeckError(f"{Path(path)} is an input, and will not be overwritten")


@contextmanager
def writing(name: str | os.PathLike[str]) -> Iterator[None]:
    """Turn the system's refusal to write into an error for the user."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise AquadeckError(f"{name} cannot be written: {(error.strerror or str(error)).lower()}") from None


@contextmanager
def whole_file(
    path: str | os.PathLike[str], inputs: Iterable[object] = (), make_folder: bool = False
) -> Iterator[BinaryIO]:
    """A file that takes its name only once it is complete. A device or a pipe is written through."""
    refuse_overwriting(path, inputs)
    with writing(path):
        if make_folder:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
        existing = _status(path)
        if existing and (descriptor := _open_descriptor(path, existing)) is not None:
            # Opening it again would lose the place, and so what the shell has appended.
            with os.fdopen(os.dup(descriptor), "wb") as file:
                yield file
        elif existing and not stat.S_ISREG(existing.st_mode):
            with Path(path).open("wb") as file:
                yield file
        else:
            with _replacing(Path(path).resolve(), existing) as file:
                yield file


def waiting_file() -> IO[bytes]:
    """For output that must wait for something that stands before it. It goes to disk once it is large."""
    from tempfile import SpooledTemporaryFile

    return SpooledTemporaryFile(2**23)


def contents_of(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(lambda: file.read(2**20), b"")


@contextmanager
def _replacing(target: Path, existing: os.stat_result | None) -> Iterator[BinaryIO]:
    if existing and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    partial = target.with_name(f".aquadeck-{os.getpid()}-{next(_serial_numbers)}.partial")
    _partial_files.add(partial)
    try:
        with partial.open("wb") as file:
            if existing:
                with suppress(OSError, AttributeError):  # only an administrator may give a file away
                    os.chown(partial, existing.st_uid, existing.st_gid)
                with suppress(OSError):  # not every file system has modes
                    partial.chmod(stat.S_IMODE(existing.st_mode))
            yield file
        if existing and existing.st_nlink > 1:  # its other names must show the new text too
            shutil.copyfile(partial, target)
        else:
            partial.replace(target)
    finally:
        with suppress(OSError):
            partial.unlink()
        _partial_files.discard(partial)


def _status(path: str | os.PathLike[str]) -> os.stat_result | None:
    try:
        return Path(path).stat()
    except FileNotFoundError:
        return None
    except ValueError:  # a null character
        raise OSError(errno.EINVAL, os.strerror(errno.EINVAL)) from None


def _open_descriptor(path: str | os.PathLike[str], target: os.stat_result) -> int | None:
    """The descriptor by which this process already has the file open for output, as with /dev/stdout."""
    if match := _DESCRIPTOR.fullmatch(os.fspath(path)):
        return int(match[1])
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(target, os.fstat(descriptor)):
                return descriptor
    return None


def _is_same_file(target: os.stat_result, source: object) -> bool:
    with suppress(OSError, ValueError):  # a deck's own text, or a stream that is no file
        if isinstance(source, str | os.PathLike):
            return os.path.samestat(target, Path(source).stat())
        if hasattr(source, "fileno"):
            return os.path.samestat(target, os.fstat(source.fileno()))
    return False
