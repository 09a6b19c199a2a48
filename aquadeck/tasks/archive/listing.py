"""Every file of a folder, a zip or a tar, with its checksum. Nothing there is changed."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from aquadeck.outputs.files import is_folder, whole_file
from aquadeck.tasks.archive.store import Store
from legacy_io.cards.archives import MAX_TOTAL_BYTES, is_archive, members
from legacy_io.cards.text import Input, named, read_packed
from models.core.provenance import AquadeckError, InputError, file_error


@dataclass(frozen=True)
class StoredFile:
    """`path` is its name in the report, and `location` where its bytes are."""

    path: str
    location: Path | None = None
    sha256: str | None = None
    size: int | None = None
    fault: str = ""
    is_archive: bool = False

    def source(self) -> Input:
        """Its content, under its name in the report."""
        return named(read_packed(self.location or b"")[1], self.path)


def files_of(archive: Path, store: Store) -> Iterator[StoredFile]:
    if is_folder(archive):
        for file in _walk(archive):
            yield from _with_members(file, store, f"{file.path}/")
        return
    whole = _described(archive, str(archive))
    if whole.fault:
        raise file_error(whole.path, whole.fault)
    first, *inside = _with_members(whole, store, "")
    if not first.is_archive:
        raise AquadeckError(f"{archive} is no folder, zip or tar; for one deck, name its PRINTOUT too")
    if first.fault and not inside:
        raise file_error(first.path, first.fault)
    yield from [replace(first, path=archive.name)] * bool(first.fault) + inside


def reason_of(error: Exception) -> str:
    """An error in one line, without the name of its file."""
    if isinstance(error, InputError) and error.faults:
        place, more = error.faults[0].place, len(error.faults) - 1
        where = str(place).removeprefix(place.file).lstrip(", ")
        return f"{where}: " * bool(where) + error.faults[0].message + f" (and {more} more)" * (more > 0)
    text = str(error).partition("\n")[0]
    return (
        text
        if isinstance(error, AquadeckError)
        else f"aquadeck failed on it ({type(error).__name__}: {text})"
    )


def _walk(root: Path) -> list[StoredFile]:
    files = []

    def name_of(path: str | Path) -> str:
        return os.fsencode(Path(path).relative_to(root).as_posix()).decode(errors="backslashreplace")

    def unreadable(error: OSError) -> None:
        files.append(StoredFile(name_of(error.filename), fault=_cannot_be_read(error)))

    for folder, folders, names in os.walk(root, onerror=unreadable):
        links = [name for name in folders if Path(folder, name).is_symlink()]
        files += [_described(Path(folder, name), name_of(Path(folder, name))) for name in names + links]
    return sorted(files, key=lambda file: file.path)


def _described(location: Path, path: str) -> StoredFile:
    try:
        size = location.stat().st_size
        if not location.is_file():  # a pipe or a device might never end
            return StoredFile(path, fault="is a pipe, a device or a link to a folder, and is not read")
        with location.open("rb") as file:
            return StoredFile(path, location, hashlib.file_digest(file, "sha256").hexdigest(), size)
    except OSError as error:
        return StoredFile(path, fault=_cannot_be_read(error))


def _cannot_be_read(error: OSError) -> str:
    return f"cannot be read: {(error.strerror or str(error)).lower()}"


def _with_members(file: StoredFile, store: Store, prefix: str) -> list[StoredFile]:
    """The files inside an archive are unpacked into the store, under their checksums."""
    if file.location is None or (file.size or 0) > MAX_TOTAL_BYTES:
        return [file]
    try:
        content = file.location.read_bytes()
    except OSError as error:
        return [replace(file, fault=_cannot_be_read(error))]
    if not is_archive(content):
        return [file]
    inside, fault = [], ""
    try:
        for member in members(file.path, content):
            if member.fault:
                inside.append(StoredFile(prefix + member.path, fault=member.fault))
                continue
            sha256 = hashlib.sha256(member.content).hexdigest()
            with whole_file(location := store.path("member", sha256)) as unpacked:
                unpacked.write(member.content)
            inside.append(StoredFile(prefix + member.path, location, sha256, len(member.content)))
    except InputError as error:
        fault = reason_of(error)
    return [replace(file, fault=fault, is_archive=True), *sorted(inside, key=lambda member: member.path)]
