"""`example`: the decks and tables that ship with the package."""

import os
from pathlib import Path

from aquadeck.outputs.files import whole_file, writing
from aquadeck.registry import deck_names, program_named, programs
from models.core.data import read_table
from models.core.provenance import AquadeckError

_FOLDER = Path(__file__).parent.with_name("examples")
_ARCHIVE = Path(__file__).with_name("example_archive")
_TABLES = {
    "river": "the river water of Nordstrom and others (1979), as a table",
    "seawater": "the sea water of Nordstrom and others (1979), as a table",
    "survey": "made up: copper and zinc in 400 stream sediments, from seeded lognormal laws",
}


def examples() -> dict[str, str]:
    """The name of each bundled example, and where it comes from."""
    decks = {name: about for program in programs() for name, about in program.examples.items()}
    return decks | _TABLES


def example(name: str, output: str | os.PathLike[str] | None = None) -> str:
    """The text of a bundled example, which every function takes in place of a file.

    `output` is a file to write it to. Two examples are no text, need an `output`, and give the names of
    their files: "archive", a folder, and "scan", a simulated TIFF of the page of the example "archem".
    """
    if name.lower() == "archive":
        return _write_archive(output)
    if name.lower() == "scan":
        if output is None:
            raise AquadeckError("the example scan is a TIFF image; name a file for it with -o")
        with whole_file(output) as file:
            file.write(Path(__file__).with_name("example_scan.tif").read_bytes())
        return f"{output}\n"
    paths = {path.stem: path for path in _FOLDER.iterdir()}
    if (stem := name.lower()) not in paths and stem in deck_names():  # it stands for the program's first
        stem = next(iter(program_named(stem).examples), stem)
    if stem not in paths:
        raise AquadeckError(
            f"there is no example {name!r}; choose from {', '.join(examples())}, archive or scan"
        )
    text = paths[stem].read_text(encoding="utf-8")
    if output is not None:
        with whole_file(output) as file:
            file.write(text.encode())
    return text


def _write_archive(folder: str | os.PathLike[str] | None) -> str:
    from aquadeck.tasks.run import run

    if folder is None:
        raise AquadeckError("the example archive is several files; name a folder for them with -o")
    contents = {}
    for row in read_table(str(_ARCHIVE / "files.tsv"), "files.tsv"):
        names = row["names"].split()
        texts = {
            "file": ((_ARCHIVE / name).read_text(encoding="utf-8") for name in names),
            "example": map(example, names),
            "printouts": (run(example(name)).printout(carriage_control=True) for name in names),
        }
        contents[Path(folder, row["path"])] = "".join(texts[row["kind"]]).encode()
    with writing(folder):
        if other := next(
            (path for path in contents if path.exists() and path.read_bytes() != contents[path]), None
        ):
            raise AquadeckError(f"{other} exists, and will not be overwritten; choose another folder")
    for path, content in contents.items():
        with whole_file(path, make_folder=True) as file:
            file.write(content)
    return "".join(f"{path}\n" for path in contents)
