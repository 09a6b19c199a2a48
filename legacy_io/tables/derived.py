"""From what a laboratory measures to what a program takes: one kind of carbon, Mg from a hardness, one pe."""

import numpy as np

from legacy_io.tables import vocabulary as keys
from legacy_io.tables.quantities import Quantities, positions, tidied
from models.core.analysis import CARBON, COUPLE_TOTALS, SCALES, Change, PeFrom, Subject
from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON
from models.numerics.arrays import Bools, Integers

PE_SOURCES = (None, *PeFrom)

_PK2_OF_CARBONIC_ACID = 10.2  # in a fresh water; it only has to tell a part from the whole
_SODA_BRINE_EQ = 0.03  # of CO3 in a litre, from which its weight matters by 0.1 %
_SPELLINGS = {spelling.lower(): source for source in PeFrom for spelling in (source, source.name)}
_SPELLINGS |= {"sulfide": PeFrom.SULPHIDE, "h2s/so4": PeFrom.SULPHIDE}


def derive(found: Quantities) -> None:
    """Leave only the totals and conditions of the model."""
    temperature = found[keys.TEMPERATURE]
    found.note(~temperature.given, Change.ASSUMED, "25 C, as no temperature is given")
    temperature.values[~temperature.given] = 25.0
    for column, heading in found.headings.items():
        if heading.electrode:
            eh = found[keys.EH]
            eh.fill(
                eh.columns == column, tidied(eh.values + heading.electrode.volts(temperature.values)), column
            )
    if keys.HARDNESS in found:
        _from_hardness(found)
    if keys.NITRATE_AND_NITRITE in found:
        _by_difference(found, "NO3", keys.NITRATE_AND_NITRITE, "NO2", ~found["NO3"].given)
    _settle_carbon(found)
    for key in keys.MEASURED_AS:
        found.pop(key, None)


def _from_hardness(found: Quantities) -> None:
    calcium, magnesium, hardness = found["Ca"].given, found["Mg"].given, found[keys.HARDNESS]
    for row in positions(hardness.given & ~calcium & ~magnesium):
        message = "not used, as neither Ca nor Mg is given to share it out"
        found.warn(row, int(hardness.columns[row]), message, "hardness")
    _by_difference(found, "Mg", keys.HARDNESS, "Ca", calcium & ~magnesium)
    _by_difference(found, "Ca", keys.HARDNESS, "Mg", magnesium & ~calcium)


def _by_difference(found: Quantities, key: str, whole: str, part: str, where: Bools) -> None:
    """The result is in the unit of the whole, which for a hardness counts moles or equivalents."""
    where = where & found[whole].given
    moles = found.moles(whole) - np.nan_to_num(found.moles(part))
    for row in positions(where & (moles < -0.02 * found.moles(whole))):
        found.warn(row, int(found[whole].columns[row]), f"is less than its {part}, so {key} is 0", whole)
    found[key].fill(where, tidied(np.maximum(moles, 0) / found.moles_per_unit(whole)), found[whole].columns)
    found.note(
        where, Change.ASSUMED, f"{key} by difference: the {whole.replace('Hard', 'hard')} less any {part}"
    )


def _settle_carbon(found: Quantities) -> None:
    """Leave one kind of carbon: with the pH, any one fixes the others."""
    alkalinity, bases = found[ALKALINITY], [key for key in keys.BASES if key in found]
    # The acidity that a pH allows, with a wide margin for HSO4- and the metals.
    is_too_acid = found.moles(ALKALINITY) < -(1e-4 + 100 * 10 ** -found[keys.PH].values)
    for row in positions(is_too_acid):
        cell = found.grid.text(row, int(alkalinity.columns[row]))
        message = f"{cell} is more negative than the pH allows; if it is a code, pass --missing {cell}"
        found.warn(row, int(alkalinity.columns[row]), message, "acidity")
    # An acid water's alkalinity says nothing of its carbon.
    is_spent = (alkalinity.values <= 0) & (found[TOTAL_CARBON].values > 0)
    found.note(is_spent, Change.DROPPED, "the alkalinity of 0 or less, as the inorganic carbon is measured")
    alkalinity.drop(is_spent)
    # A French TA is the alkalinity to phenolphthalein, and a 0 may be an empty cell.
    is_contradicted = (alkalinity.values == 0) & (found[keys.BICARBONATE].values > 0)
    found.note(is_contradicted, Change.DROPPED, "the alkalinity of 0, as bicarbonate is measured")
    alkalinity.drop(is_contradicted)
    if keys.BICARBONATE in found and CARBONATE_ALKALINITY in found:
        _refuse_carbonate_alone(found, ~alkalinity.given)
    settled = np.zeros(len(found.grid), dtype=bool)
    for position, kind in enumerate(CARBON):
        chosen = found[kind].given & ~settled
        for other in (*CARBON[position + 1 :], *bases):
            found.note(
                chosen & found[other].given, Change.DROPPED, f"other carbon, as {kind} fixes it", other
            )
            found[other].drop(chosen)
        settled |= chosen
    if bases:
        _add_bases(found, bases)


def _refuse_carbonate_alone(found: Quantities, where: Bools) -> None:
    """Here a carbonate alkalinity is HCO3 and CO3 together. Many laboratories mean CO3 alone by it."""
    share = found.moles(CARBONATE_ALKALINITY) / found.moles(keys.BICARBONATE)
    expected = 2 * 10 ** (found[keys.PH].values - _PK2_OF_CARBONIC_ACID)  # of CO3 alone
    is_alone = (share < 1 / 1.1) | ((share > 1.1) & (share < expected + 0.5) & (expected > 0.6))
    for row in positions(where & is_alone):
        column = int(found[CARBONATE_ALKALINITY].columns[row])
        option = found.grid.option(column, f"CO3 ({found.headings[column].measure})")
        message = "is too small for HCO3 and CO3 together, which it stands for; if it is CO3 alone, pass"
        found.fault(row, column, f"{message} {option}")


def _add_bases(found: Quantities, bases: list[str]) -> None:
    """The sum is in the unit of the first of them or, in a soda brine, of the carbonate."""
    alkalinity = found[ALKALINITY]
    per = {
        n: SCALES[own.measure.unit][2]
        for n, own in found.headings.items()
        if own.key in bases and own.measure
    }
    equivalents = np.sum([np.nan_to_num(found.moles(key)) for key in bases], axis=0)
    if keys.CARBONATE in bases:  # as HCO3 it would weigh twice as much in PHREEQC
        is_soda = found.moles(keys.CARBONATE) > np.maximum(equivalents / 2, _SODA_BRINE_EQ)
        in_its_unit = tidied(equivalents / found.moles_per_unit(keys.CARBONATE))
        alkalinity.fill(is_soda, in_its_unit, found[keys.CARBONATE].columns)
    for key in bases:
        first = found[key].given & ~alkalinity.given
        alkalinity.fill(first, tidied(equivalents / found.moles_per_unit(key)), found[key].columns)
        found.note(found[key].given, Change.ASSUMED, "the titration alkalinity is the sum of its bases", key)
        for row in positions(found[key].given) if len({*per.values()}) > 1 else ():
            if per[int(found[key].columns[row])] != per[int(alkalinity.columns[row])]:
                found.fault(
                    row, None, "expected HCO3 and CO3 both per litre or both per kilogram, to add them up"
                )


def pe_sources(found: Quantities, stated: list[str]) -> Integers:
    """For each row, the position in PE_SOURCES of what sets its pe. `stated` is its cell of `pe from`."""
    has_oxygen = found[keys.OXYGEN].values > 0
    given = {PeFrom.PE: found[keys.PE].given, PeFrom.EH: found[keys.EH].given}
    given |= {PeFrom.OXYGEN: has_oxygen, PeFrom.SATO: has_oxygen}
    for couple, (reduced, oxidised) in COUPLE_TOTALS.items():
        given[couple] = (found[reduced].values > 0) & (found[oxidised].values > 0)
    chosen, words = np.zeros(len(stated), dtype=np.int64), np.array([text.lower()[:40] for text in stated])
    for source, has_data in given.items():
        # Nitrite and nitrate are far from equilibrium, so only the user can choose them.
        where = has_data & (words == "") & (chosen == 0) & (source != PeFrom.NITRITE)
        chosen[where] = PE_SOURCES.index(source)
        if source == PeFrom.PE:
            found.note(where & given[PeFrom.EH], Change.DROPPED, "the Eh, as a pe is given")
        elif source != PeFrom.EH:
            text = f"the pe is that of equilibrium with the {source}"
            found.note(where, Change.ASSUMED, text, subject=Subject.SOURCE_OF_PE)
    for word in set(words.tolist()) - {"", "none"}:
        if (named := _SPELLINGS.get(word)) is None:
            choices = ", ".join("Sato" if source == PeFrom.SATO else source for source in PeFrom)
            faulty, message = words == word, f"expected 'pe from' to be {choices} or none, not {word!r}"
        else:
            chosen[words == word] = PE_SOURCES.index(named)
            faulty = (words == word) & ~given[named]
            message = f"the pe is to come from {named}, for which the row has no data"
        for row in positions(faulty):
            found.fault(row, None, message)
    return chosen
