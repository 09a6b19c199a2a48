"""A seeded archive under meaningless names, and which of its files belong together."""

import random
from dataclasses import dataclass, field
from itertools import cycle
from pathlib import Path

import aquadeck
from aquadeck.registry import deck_names

IONS = ("Ca", "Mg", "Na", "K", "Cl", "SO4")
HEADINGS = ",".join(
    ["Title", "Temperature (C)", "pH", *(f"{ion} (mmol/L)" for ion in IONS), "Alkalinity (meq/L)"]
)
TITLES = ("WELL {}", "SPRING {} JUNE 1978", "SAMPLE NUMBER {}", "TEST")


@dataclass
class MadeUpArchive:
    folder: Path
    draw: random.Random
    pairs: set[tuple[str, str]] = field(default_factory=set)  # a deck and a page

    def add(self, content):
        name = f"{self.draw.choice(['', 'a/', 'b/c/'])}{self.draw.getrandbits(40):010X}"
        (path := self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def add_pages(self, decks, page=None):
        """The decks, and one file with the pages of all."""
        control = self.draw.random() < 0.5
        page = self.add(
            page or "".join(aquadeck.run(deck).printout(carriage_control=control) for deck in decks)
        )
        self.pairs |= {(self.add(deck), page) for deck in decks}

    def waters(self):
        rows = []
        for _ in range(self.draw.randint(1, 3)):
            ca, mg, na, k, sulphate = (
                round(self.draw.uniform(0.3, 1) * most, 3) for most in (3, 2, 9, 0.5, 0.5)
            )
            alkalinity = round(self.draw.uniform(1, 2), 2)
            chloride = round(2 * (ca + mg - sulphate) + na + k - alkalinity, 3)
            title = self.draw.choice(TITLES).format(self.draw.randint(1, 30))
            conditions = (self.draw.choice([10, 15, 20]), round(self.draw.uniform(6.5, 8), 2))
            rows.append([title, *conditions, ca, mg, na, k, chloride, sulphate, alkalinity])
        return rows


def deck_of(rows, program):
    return aquadeck.translate(
        "\n".join([HEADINGS, *(",".join(map(str, row)) for row in rows)]) + "\n", program
    ).text


def made_up_archive(folder, rounds, seed=1):
    """Twenty files a round."""
    archive, programs = MadeUpArchive(Path(folder), random.Random(seed)), cycle(deck_names())
    draw = archive.draw
    for _ in range(rounds):
        for _ in range(3):
            archive.add_pages([deck_of(archive.waters(), next(programs))])
        # Three jobs in one file, two of them of one program.
        twice = next(programs)
        archive.add_pages(
            [deck_of(archive.waters(), program) for program in draw.sample([twice, twice, next(programs)], 3)]
        )
        # A pair, and a deck without a page that differs from its deck in one value.
        rows, program = archive.waters(), next(programs)
        archive.add_pages([deck_of(rows, program)])
        rows[-1][6] = round(rows[-1][6] * 1.3, 3)
        archive.add(deck_of(rows, program))
        # A page whose deck is lost, and such a near deck.
        rows, program = archive.waters(), next(programs)
        archive.add(aquadeck.run(deck_of(rows, program)).printout())
        rows[0][3] = round(rows[0][3] * 1.1, 3)
        archive.add(deck_of(rows, program))
        # A page that is cut short, and strays.
        deck = deck_of(archive.waters(), next(programs))
        page = aquadeck.run(deck).printout()
        archive.add_pages([deck], page[: page.rindex("\n", 0, int(0.8 * len(page))) + 1])
        archive.add(deck_of(archive.waters(), next(programs)).replace(".", ",", 2))
        archive.add(draw.randbytes(3000))
        archive.add(
            draw.choice([b"", b"Tape 4, copied in 1991.\n", b"%PDF-1.4\n1 0 obj", b"PK\x03\x04 cut short"])
        )
    return archive


def pairs_found(report):
    return {(job.partner, file.path) for file in report.files for job in file.jobs if job.partner}
