"""What an archive's validation has done so far, kept outside it so that it can go on after a stop."""

import hashlib
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import platformdirs

from aquadeck.outputs.files import whole_file

Value = TypeVar("Value")


@dataclass(frozen=True)
class Store:
    folder: Path

    def path(self, *key: object) -> Path:
        return self.folder / _digest(key)

    def remembered(
        self, key: tuple[object, ...], compute: Callable[[], Value], is_valid: Callable[[Value], bool] = bool
    ) -> Value:
        """The key must hold the checksum of every file that the value rests on."""
        path = self.path(*key)
        with suppress(Exception):  # what cannot be read back is done again
            value: Value = pickle.loads(path.read_bytes())
            if is_valid(value):
                return value
        value = compute()
        with whole_file(path) as file:
            pickle.dump(value, file)
        return value


@contextmanager
def open_store(archive: Path, *settings: object) -> Iterator[Store]:
    """In the user's cache. It is removed when the work is done, and left when that is interrupted."""
    folder = platformdirs.user_cache_path("aquadeck") / _digest((archive, *settings))
    with ExitStack() as stack:
        if folder.resolve().is_relative_to(archive) or not _claim(folder, stack):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        yield Store(folder)
        shutil.rmtree(folder, ignore_errors=True)


def _claim(folder: Path, stack: ExitStack) -> bool:
    """Whether the folder can be written, and no other run is using it."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = stack.enter_context((folder / "lock").open("wb"))
        if sys.platform != "win32":
            import fcntl

            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def _digest(key: object) -> str:
    return hashlib.sha256(repr(key).encode(errors="backslashreplace")).hexdigest()[:32]
