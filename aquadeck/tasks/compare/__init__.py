"""`compare`: every water through every program that can take it, and why their answers differ."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, Unpack

from aquadeck import registry
from aquadeck.inputs.conversion import Waters, read_waters
from aquadeck.inputs.reading import ReadOptions, settings_for
from aquadeck.outputs.display import parts_html, parts_text
from aquadeck.outputs.export import SCHEMA, Block, csv_pieces, data_frame, json_pieces
from aquadeck.outputs.files import contents_of, waiting_file
from aquadeck.outputs.warnings import summarise
from aquadeck.registry import program_named, refuse_unknown_quirks
from aquadeck.registry.program import Program
from aquadeck.tasks.compare import modern, ports, records, tables
from aquadeck.tasks.compare.batches import ComparedWaters, Speciate
from aquadeck.tasks.compare.summary import WATERS_IN_FULL, Summary
from aquadeck.tasks.uncertainty import deviations
from aquadeck.version import __version__
from legacy_io.cards.text import Input
from models.core.provenance import AquadeckError, file_error
from models.core.quirks import Settings

if TYPE_CHECKING:
    import pandas

_WATERS_IN_A_BLOCK = 50


class Comparison:
    """The programs' results side by side. `aquadeck.compare` makes it, and `str` gives its tables."""

    def __init__(self, head: Mapping[str, Any], waters: ComparedWaters) -> None:
        self._head, self._waters = head, waters

    @property
    def programs(self) -> list[str]:
        return list(self._head["programs"])

    @property
    def results(self) -> list[dict[str, Any]]:
        """One entry for each water, as in the JSON."""
        return [records.entry(water) for water in self._waters]

    @property
    def warnings(self) -> list[str]:
        """About the input. Each program's notes are in `results`."""
        return list(self._head["warnings"])

    @property
    def faults(self) -> list[str]:
        """What `keep_going` passed."""
        return list(self._head["faults"])

    @property
    def ok(self) -> bool:
        """Whether the whole input was read, and every water converged in some program."""
        return not self._head["faults"] and self._waters.all_converged()

    def to_json(self) -> str:
        return self._joined("json")

    def to_csv(self) -> str:
        return self._joined("csv")

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row for each water, quantity and program, as in the CSV. Needs the `pandas` extra."""
        return data_frame(self._blocks())

    def to_html(self) -> str:
        """A report that needs no other file, with its figures."""
        from aquadeck.tasks.compare.report import html_report

        return html_report(self._head, self._waters)

    def __repr__(self) -> str:
        return self._joined("table").removesuffix("\n")

    def _repr_html_(self) -> str:
        summary, parts = Summary(), []
        for water in self._waters:
            summary.add(water)
            parts += tables.parts_of(water) if summary.count <= WATERS_IN_FULL else []
        return parts_html([*tables.opening(summary), *tables.key_to(self.programs), *parts], "h4")

    def _joined(self, format_: str) -> str:
        return b"".join(pieces(self, format_)).decode()

    def _blocks(self) -> Iterator[Block]:
        waters = iter(self._waters)
        while some := list(islice(waters, _WATERS_IN_A_BLOCK)):
            yield records.block(some, self._head["programs"])


def pieces(comparison: Comparison, format_: str) -> Iterator[bytes]:
    """A comparison as a table, JSON or CSV, without holding all of it."""
    if format_ == "json":
        yield from json_pieces(comparison._head, map(records.entry, comparison._waters))
    elif format_ == "csv":
        yield from csv_pieces(comparison._blocks())
    else:
        # The summary stands first, and is known last.
        summary = Summary()
        with waiting_file() as waiting:
            for water in comparison._waters:
                text = "\n" * (summary.count > 0) + parts_text(tables.parts_of(water)) + "\n"
                waiting.write(text.encode(errors="replace"))
                summary.add(water)
            if opening := [*tables.opening(summary), *tables.key_to(comparison.programs)]:
                yield f"{parts_text(opening)}\n\n".encode(errors="replace")
            yield from contents_of(waiting)


def compare(
    source: Input,
    *,
    programs: Iterable[str] | str | None = None,
    corrected: bool = False,
    fix: Iterable[str] | str = (),
    keep_going: bool = False,
    uncertainty: bool = False,
    sigma: Mapping[str, float | str] | None = None,
    **options: Unpack[ReadOptions],
) -> Comparison:
    """Run each water of a deck or a table, on its own, through every program that can take it.

    `programs` names some of them, or "phreeqc"; differences are taken from the first. The other options
    are those of `run`. `edition` and `database` are for the deck's own program or, with a table, `program`.
    """
    waters = read_waters(source, options, keep_going)
    given = deviations.parse(sigma or {}) if uncertainty or sigma else None
    return Comparison(
        *compare_waters(waters, chosen_programs(programs, waters), options, fix, corrected, given)
    )


def compare_waters(
    waters: Waters,
    programs: Sequence[str],
    options: ReadOptions,
    fix: Iterable[str] | str,
    corrected: bool,
    sigma: Mapping[str, deviations.Deviation] | None,
) -> tuple[dict[str, Any], ComparedWaters]:
    """What ran, as the JSON states it, and the waters."""
    reading, analyses = waters.reading, waters.analyses
    if all(analysis.refusal and not analysis.original for analysis in analyses):
        raise file_error(reading.name, f"holds no water to compare: {analyses[0].refusal}")
    names = [fix] if isinstance(fix, str) else list(fix)
    refuse_unknown_quirks(names)
    sigma = None if sigma is None else _known(sigma, waters)
    ran: dict[str, dict[str, Any]] = {}
    solvers: dict[str, Speciate] = {}
    for name in programs:
        if name == "phreeqc":
            ran[name], solvers[name] = modern.description(), modern.speciations
            continue
        program = program_named(name)
        fixed = frozenset(quirk.name for quirk in program.quirks if corrected or quirk.name in names)
        settings = replace(_settings(program, waters, options), fixed=fixed)
        ran[name] = _description(program, settings)
        solvers[name] = partial(
            ports.speciations, program=program, settings=settings, source=reading, sigma=sigma
        )
    compared = ComparedWaters(analyses, solvers)
    head = {"schema": SCHEMA, "version": __version__, "source": reading.name, "programs": ran}
    if sigma is not None:
        head["sigma"] = {name: str(deviation) for name, deviation in sigma.items()}
    return head | {"warnings": summarise(reading.warnings), "faults": summarise(reading.faults)}, compared


def chosen_programs(programs: Iterable[str] | str | None, waters: Waters) -> list[str]:
    ports = sorted(registry.programs(), key=lambda program: program.comparison_order)
    if programs is None:
        own = waters.case and waters.case.program
        chosen = [program.name for program in ports if program is own or program.is_compared(waters.analyses)]
        return chosen + ["phreeqc"] * modern.is_installed()
    known = [*(program.name for program in ports), "phreeqc"]
    listed = programs.split(",") if isinstance(programs, str) else programs
    names = list(dict.fromkeys(name.strip().lower() for name in listed))
    for name in names or [""]:
        if name not in known:
            raise AquadeckError(f"unknown program {name!r}; choose from {', '.join(known)}")
    if "phreeqc" in names and not modern.is_installed():
        raise AquadeckError("modern PHREEQC is not installed: pip install phreeqc")
    return names


def _known(sigma: Mapping[str, deviations.Deviation], waters: Waters) -> dict[str, deviations.Deviation]:
    totals = list(dict.fromkeys(name for analysis in waters.analyses for name in analysis.totals))
    known, unknown = deviations.by_known_names(sigma, totals, ())
    if unknown:
        choices = ", ".join([*deviations.CONDITIONS, deviations.ALL_TOTALS, *totals])
        raise AquadeckError(f"sigma of {unknown[0]}: error bars rest on the analysis; choose from {choices}")
    return known


def _settings(program: Program, waters: Waters, options: ReadOptions) -> Settings:
    owner = waters.case.program.name if waters.case else (options.get("program") or "").lower()
    edition, database = options.get("edition"), options.get("database")
    if isinstance(database, str) and any(database in other.databases for other in registry.programs()):
        if program.name != owner and database in program.databases:
            return settings_for(program, waters.reading, None, database, None)
        database = database if database in program.databases else None
    if not owner and (edition is not None or database is not None):
        raise AquadeckError("say with --program which program the edition or the database is for")
    if waters.case and database is not None and waters.case.settings.database is None:
        raise AquadeckError(f"{owner} has its constants built in, and takes no --database")
    if program.name != owner:
        return Settings(program.editions[0])
    if waters.case:
        return waters.case.settings
    return settings_for(program, waters.reading, edition, database, options.get("encoding"))


def _description(program: Program, settings: Settings) -> dict[str, Any]:
    return {
        "citation": program.citation,
        "edition": settings.edition,
        "database": program.system(settings).name if program.system else "conditional, for each water",
        "corrected": [quirk.name for quirk in program.quirks if quirk.name in settings.fixed],
    }
