"""`compare`: every water through every program that can take it, and why their answers differ."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from aquadeck import registry
from aquadeck.inputs.conversion import Waters, convert, read_waters
from aquadeck.inputs.reading import ReadOptions, settings_for
from aquadeck.outputs.display import Table, parts_html, parts_text
from aquadeck.outputs.export import SCHEMA, block_of, csv_pieces, data_frame, json_pieces
from aquadeck.outputs.warnings import summarise
from aquadeck.registry import program_named, refuse_unknown_quirks
from aquadeck.registry.program import Program
from aquadeck.tasks.compare import modern, ports, records, tables
from aquadeck.tasks.compare.side_by_side import ComparedWater
from aquadeck.tasks.compare.speciation import Speciation
from aquadeck.tasks.uncertainty import deviations
from aquadeck.version import __version__
from legacy_io.cards.text import Input
from models.core.provenance import AquadeckError, file_error
from models.core.quirks import Settings

if TYPE_CHECKING:
    import pandas

_MINERALS_EXPLAINED = 10


class Comparison:
    """The programs' results side by side. `aquadeck.compare` makes it, and `str` gives its tables."""

    def __init__(self, head: Mapping[str, Any], waters: Sequence[ComparedWater]) -> None:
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
        return not self._head["faults"] and all(water.converged for water in self._waters)

    def to_json(self) -> str:
        return b"".join(json_pieces(self._head, self.results)).decode()

    def to_csv(self) -> str:
        return b"".join(csv_pieces([block_of(self._rows())])).decode()

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row for each water, quantity and program, as in the CSV. Needs the `pandas` extra."""
        return data_frame([block_of(self._rows())])

    def to_html(self) -> str:
        """A report that needs no other file, with its figures."""
        from aquadeck.tasks.compare.report import html_report

        return html_report(self._head, self._waters)

    def __repr__(self) -> str:
        return parts_text(self._parts())

    def _repr_html_(self) -> str:
        return parts_html(self._parts(), "h4")

    def _rows(self) -> list[dict[str, Any]]:
        return [row for water in self._waters for row in records.rows(water, self._head["programs"])]

    def _parts(self) -> Iterator[str | Table]:
        for water in self._waters:
            nearest = {row.name for row in water.nearest_saturation(_MINERALS_EXPLAINED)}
            explained = [one for one in water.attributions if one.mineral in nearest and one.is_notable]
            shown = [
                *tables.speciation_tables(water),
                tables.index_table(water),
                tables.attribution_table("Why they differ, for the minerals nearest saturation", explained),
                Table(("Notes",), [(f"{names}: {note}",) for names, note in tables.notes(water)]),
            ]
            yield tables.heading(water)
            yield from (table for table in shown if table.rows)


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
) -> tuple[dict[str, Any], list[ComparedWater]]:
    """What ran, as the JSON states it, and the waters."""
    reading, analyses = waters.reading, waters.analyses
    if all(analysis.refusal and not analysis.original for analysis in analyses):
        raise file_error(reading.name, f"holds no water to compare: {analyses[0].refusal}")
    names = [fix] if isinstance(fix, str) else list(fix)
    refuse_unknown_quirks(names)
    sigma = None if sigma is None else _known(sigma, waters)
    ran: dict[str, dict[str, Any]] = {}
    runs: dict[str, Iterable[Speciation]] = {}
    for name in programs:
        if name == "phreeqc":
            ran[name], runs[name] = modern.description(), modern.speciations(analyses)
            continue
        program = program_named(name)
        settings = _settings(program, waters, options)
        fixed = [quirk.name for quirk in program.quirks if corrected or quirk.name in names]
        ran[name] = _description(program, replace(settings, fixed=frozenset(fixed)))
        runs[name] = ports.speciations(convert(analyses, program, settings, reading), fixed, sigma)
    compared = [
        ComparedWater(one.number, one.title or f"Sample {one.number}", dict(zip(runs, own, strict=True)))
        for one, *own in zip(analyses, *runs.values(), strict=True)
    ]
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
