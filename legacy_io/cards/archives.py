"""The files inside a zip, a tar, or a gzip, bzip2 or xz file. They are read in memory, within limits."""

import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from models.core.provenance import file_error

MAX_MEMBER_BYTES = 256 * 2**20
MAX_TOTAL_BYTES = 2**30
MAX_MEMBERS = 10_000
MAX_DEPTH = 3

_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bz2": re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
}
_UNREAD = {
    b"\x1f\x9d": "packed with Unix compress (.Z); unpack it with `gzip -d`",
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a\x07": "a RAR archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it with `zstd -d`",
}
_OFFICE_PARTS = ("[Content_Types].xml", "xl/workbook.xml", "META-INF/manifest.xml")
_NAMES_SHOWN = 5


class Member(NamedTuple):
    """A file in an archive. Its `path` is relative, unique and without `..`, so it stays inside a folder.

    One that cannot be read has no content, and a `fault` that says why.
    """

    path: str
    content: bytes = b""
    fault: str = ""


# A path, and a way to open the file or the reason why there is none.
_Entry = tuple[str, Callable[[], IO[bytes] | None] | str]


def is_archive(content: bytes) -> bool:
    """Whether a whole file is an archive that `members` reads. A workbook is a zip, but no archive."""
    return bool(_compression(content)) or _is_zip(content) or _is_tar(content)


def members(name: str, content: bytes) -> Iterator[Member]:
    """Each file in turn, and those of archives inside. Hidden files are left out.

    A damaged archive, or one past a limit, raises InputError at the point where that shows.
    """
    return _Unpacking(name).members(PurePosixPath(name).name, content, "", 1)


def unpacked(name: str, content: bytes) -> tuple[str, bytes]:
    """The name and content of an archive's only file. What is no archive is returned as it is."""
    for mark, advice in _UNREAD.items():
        if content.startswith(mark):
            raise file_error(name, f"is {advice}")
    if not is_archive(content):
        return name, content
    files = members(name, content)
    if (first := next(files, None)) is None:
        raise file_error(name, "is an archive with no files in it")
    if others := [member.path for _, member in zip(range(_NAMES_SHOWN), files, strict=False)]:
        shown = ", ".join([first.path, *others][:_NAMES_SHOWN]) + ", ..." * (len(others) == _NAMES_SHOWN)
        advice = "unpack it and name one, or give it whole to `aquadeck validate`"
        raise file_error(name, f"is an archive of several files ({shown}); {advice}")
    if first.fault:
        raise file_error(f"{name}/{first.path}", first.fault)
    return f"{name}/{first.path}", first.content


class _Unpacking:
    def __init__(self, name: str) -> None:
        self.name = name
        self.count = self.size = 0
        self.taken: set[str] = set()

    def members(self, stem: str, content: bytes, folder: str, depth: int) -> Iterator[Member]:
        for path, opener in _entries(f"{self.name}/{folder}".rstrip("/"), stem, content):
            self.count += 1
            if self.count > MAX_MEMBERS:
                raise file_error(self.name, f"holds more than the limit of {MAX_MEMBERS:,} files; split it")
            parts = _safe_parts(path)
            if not parts or (not _compression(content) and _is_hidden(parts)):
                continue
            inner, fault = (b"", opener) if isinstance(opener, str) else self._read(opener)
            if _compression(content) and _is_tar(inner):
                yield from self.members(stem, inner, folder, depth)
                continue
            path = self._unique(folder + "/".join(parts))
            if not is_archive(inner):
                yield Member(path, inner, fault)
            elif depth == MAX_DEPTH:
                yield Member(path, fault=f"is past the limit of {MAX_DEPTH} archives, one inside another")
            else:
                yield from self.members(parts[-1], inner, f"{path}/", depth + 1)

    def _read(self, opener: Callable[[], IO[bytes] | None]) -> tuple[bytes, str]:
        content = io.BytesIO()
        try:
            with opener() or io.BytesIO() as file:
                while content.tell() <= MAX_MEMBER_BYTES and (piece := file.read(2**20)):
                    self.size += content.write(piece)
        except Exception as error:  # each decompressor has errors of its own
            return b"", f"cannot be unpacked: {error}"
        if self.size > MAX_TOTAL_BYTES:
            raise file_error(self.name, f"unpacks to more than the limit of {MAX_TOTAL_BYTES >> 20} MB")
        if content.tell() > MAX_MEMBER_BYTES:
            return b"", f"unpacks to more than the limit of {MAX_MEMBER_BYTES >> 20} MB"
        return content.getvalue(), ""

    def _unique(self, path: str) -> str:
        """A tape may hold two files of one name."""
        if path.lower() in self.taken:
            folder, slash, name = path.rpartition("/")
            return self._unique(f"{folder}{slash}{self.count}-{name}")
        self.taken.add(path.lower())
        return path


def _entries(name: str, stem: str, content: bytes) -> Iterator[_Entry]:
    if module := _compression(content):
        inner = re.sub(r"\.(?:gz|bz2|xz)$", "", stem, flags=re.IGNORECASE)
        yield inner.strip("<>") or "file", partial(import_module(module).open, io.BytesIO(content))
        return
    kind, entries = ("zip", _zip_entries) if content.startswith(b"PK") else ("tar", _tar_entries)
    try:
        yield from entries(content)
    except Exception as error:  # zipfile and tarfile let through whatever a damaged header causes
        raise file_error(name, f"is a damaged {kind} archive: {error}") from None


def _zip_entries(content: bytes) -> Iterator[_Entry]:
    import stat
    import zipfile

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for entry in archive.infolist():
            if entry.flag_bits & 1:
                yield entry.filename, "is encrypted; unpack it with its password first"
            elif stat.S_ISLNK(entry.external_attr >> 16):
                yield entry.filename, "is a link, which is not followed"
            else:
                yield "" if entry.is_dir() else entry.filename, partial(archive.open, entry)


def _tar_entries(content: bytes) -> Iterator[_Entry]:
    import tarfile

    with tarfile.open(fileobj=io.BytesIO(content), mode="r:", errors="replace") as archive:
        for entry in archive:
            if entry.isfile():
                yield entry.name, partial(archive.extractfile, entry)
            else:
                yield "" if entry.isdir() else entry.name, "is a link or a device, which is not followed"
        # tarfile takes a damaged header for the end of the archive.
        if content[archive.offset : archive.offset + tarfile.BLOCKSIZE].strip(b"\x00"):
            raise tarfile.ReadError(f"no header at byte {archive.offset}")


def _safe_parts(path: str) -> list[str]:
    parts = re.sub(r'[\x00-\x1f\x7f-\x9f:*?"<>|]', "_", path).replace("\\", "/").split("/")
    return [part for part in parts if part.strip(". ")]


def _is_hidden(parts: list[str]) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in parts)


def _compression(content: bytes) -> str | None:
    return next((module for module, mark in _COMPRESSIONS.items() if mark.match(content)), None)


def _is_zip(content: bytes) -> bool:
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return False
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return set(archive.namelist()).isdisjoint(_OFFICE_PARTS)
    except Exception:  # damaged: the names of its first parts still tell
        return not re.search(rb"\[Content_Types\]|docProps/|_rels/|xl/|mimetype", content[:4096])


def _is_tar(content: bytes) -> bool:
    """By the checksum of the first header, since the oldest tars have no mark."""
    checksum = re.fullmatch(rb" *([0-7]+)[ \x00]+", content[148:156])
    if checksum is None or len(content) < 512 or 0 not in content[:512]:
        return False
    return int(checksum[1], 8) == sum(content[:148] + b" " * 8 + content[156:512])
