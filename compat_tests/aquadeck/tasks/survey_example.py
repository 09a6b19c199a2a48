"""Makes the bundled example `survey`, which is no real survey.

Run `python -m compat_tests.aquadeck.tasks.survey_example`.
"""

import numpy as np

SEED = 1969
# For each rock: its samples' count, with the background and the deviation s of copper and of zinc, and their
# correlation. The shale holds a second, mineralised population.
POPULATIONS = (
    ("granite", 200, (9.2, 0.36), (48, 0.22), 0.0),
    ("shale", 170, (30, 0.18), (90, 0.2), 0.7),
    ("shale", 30, (300, 0.14), (400, 0.16), 0.7),
)
COPPER_LIMIT_PPM = 3


def table():
    random, rows = np.random.RandomState(SEED), []  # the one generator whose numbers never change
    for rock, count, copper, zinc, correlation in POPULATIONS:
        first, second = random.standard_normal((2, count))
        second = correlation * first + np.sqrt(1 - correlation**2) * second
        rows += zip(
            [rock] * count,
            copper[0] * 10 ** (copper[1] * first),
            zinc[0] * 10 ** (zinc[1] * second),
            strict=True,
        )
    lines = [
        "Made up for aquadeck from seeded lognormal laws. These are not real samples.",
        "Sample,Rock,Cu (ppm),Zn (ppm)",
    ]
    for number, row in enumerate(random.permutation(len(rows)), 1):
        rock, copper, zinc = rows[row]
        shown = f"<{COPPER_LIMIT_PPM}" if copper < COPPER_LIMIT_PPM else f"{copper:.1f}"
        lines.append(f"S{number:03},{rock},{shown},{zinc:.0f}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(table(), end="")
