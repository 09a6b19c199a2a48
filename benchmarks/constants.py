"""How often `validate` names the constants that a site changed, and `recover` gives a deck that validates.

    python benchmarks/constants.py PROGRAM [--trials 100] [--seed 0] [--listing BINARY TABLE]

Each trial changes one to five constants by 0.02 to 0.5. They are drawn from the species and phases that the
deck's page prints. With --listing, WATEQF's page is printed by a
compiled listing that reads the edited table; otherwise by the port.
"""

import argparse
import random
import subprocess
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.outputs.stream import Output
from legacy_io.phreeqe.writing import write_database
from legacy_io.printout.implied import shifted
from legacy_io.wateqf.listed_table import data_table, table_cards
from models.wateqf.constants import table_of

ROOT = Path(__file__).parent.parent
DECKS = {
    "wateqf": ["fixtures/wateqf/case-[1247]-*.deck"],
    "phreeqe": [
        "aquadeck/examples/phreeqe.deck",
        "aquadeck/examples/phreeqe-titration.deck",
        "fixtures/phreeqe/problems/ex[345]-*.deck",
    ],
    "watspec": ["fixtures/watspec/published.deck"],
    "archem": ["fixtures/archem/published.deck"],
}


def edited_system(system, shifts):
    def edited(entry):
        shift = shifts.get(entry.name)
        return replace(entry, constant=shifted(entry.constant, shift)) if shift else entry

    return replace(
        system, species=tuple(map(edited, system.species)), phases=tuple(map(edited, system.phases))
    )


def page_with(deck, shifts, folder, listing):
    case, data = load(deck, {}), folder / "site.dat"
    if case.program.name == "wateqf":
        table = table_of(case.settings)
        cards = (listing[1].read_text() if listing else table_cards(data_table(table))).splitlines()
        for row in table.reactions:
            card = cards[114 + row.number]
            cards[114 + row.number] = f"{card[:25]}{float(card[25:35]) + shifts.get(row.name, 0):10.4f}"
        data.write_text("\n".join(cards) + "\n")
        if listing:
            return subprocess.run(
                [listing[0], data], input=deck.read_bytes(), capture_output=True, check=True
            ).stdout.decode()
        return aquadeck.run(deck, database=data).printout()
    system = edited_system(case.program.system_for(case.settings), shifts)
    if case.program.read_database:
        # A file's acids count in the alkalinity as it says, and those of the default database as 0.
        species = [
            replace(entry, options=replace(entry.options, alkalinity_eq=max(entry.options.alkalinity_eq, 0)))
            for entry in system.species
        ]
        data.write_text(write_database(replace(system, species=tuple(species))))
        return aquadeck.run(deck, database=data).printout()
    edited = replace(case, settings=replace(case.settings, database=system))
    return "".join(case.program.page(results).encode().decode() for results in Output(edited).chunks())


def candidates(deck):
    """The species and phases that the deck's page prints."""
    case = load(deck, {})
    system = case.program.system_for(case.settings)
    printed = {
        part
        for results in case.solve()
        for numbers in case.program.page(results).numbers()
        for name, value in numbers.items()
        if name[0] != "data table" and value and value != -99.99
        for part in name[1:]
    }
    entries = [*(species for species in system.species if species.formed_from), *system.phases]
    # WATEQF's table has no say in a reaction with an expression.
    in_table = [
        entry
        for entry in entries
        if not (case.program.name == "wateqf" and entry.constant and entry.constant.analytic)
    ]
    return sorted({entry.name for entry in in_table if entry.constant} & printed)


def trial(program, seed, folder, listing):
    draw = random.Random(seed)
    deck = draw.choice(sorted(path for pattern in DECKS[program] for path in ROOT.glob(pattern)))
    names = draw.sample(candidates(deck), draw.randint(1, 5))
    shifts = {name: round(draw.choice([-1, 1]) * draw.uniform(0.02, 0.5), 3) for name in names}
    page = page_with(deck, shifts, folder, listing)
    found = {
        constant.name: constant.page - constant.ours for constant in aquadeck.validate(deck, page).constants
    }
    errors = {name: abs(found[name] - shift) for name, shift in shifts.items() if name in found}
    counts = Counter(
        trials=1,
        changed=len(shifts),
        named_within_0005=sum(error <= 0.005 for error in errors.values()),
        named_wrongly=len(found.keys() - shifts.keys()),
    )
    if load(deck, {}).program.load_echo().constants.on_cards:
        recovery = aquadeck.recover(page)
        counts.update(
            recovered=recovery.ok, recovered_deck_validates=aquadeck.validate(recovery.deck, page).ok
        )
    if (
        counts["named_within_0005"] < len(shifts)
        or counts["named_wrongly"]
        or counts.get("recovered_deck_validates") == 0
    ):
        print(f"seed {seed}, {deck.name}: changed {shifts}, found {found}; {dict(counts)}", flush=True)
    return counts, max(errors.values(), default=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", choices=DECKS)
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--listing", nargs=2, type=Path)
    arguments = parser.parse_args()
    totals, largest = Counter(), 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.seed, arguments.seed + arguments.trials):
            counts, error = trial(arguments.program, seed, Path(folder), arguments.listing)
            totals.update(counts)
            largest = max(largest, error)
            print(dict(totals), f"largest error {largest:.4f}", flush=True)


if __name__ == "__main__":
    main()
