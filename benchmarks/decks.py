"""The benchmarks' inputs: seeded, made-up waters, written for each program by `translate`."""

import random
from functools import cache

import aquadeck

SAMPLES = 10_000
_IONS = ("Ca", "Mg", "Na", "K", "Sr", "Cl", "SO4", "Br", "SiO2")
_WEIGHTS_G_MOL = (40.08, 24.31, 22.99, 39.10, 87.62, 35.45, 96.06, 79.90, 60.08, 50.04)  # the last per eq


@cache
def table(samples: int = SAMPLES) -> str:
    """Ten ions, from fresh to brackish, in charge balance."""
    draw = random.Random(1979).uniform
    rows = [",".join(["Temperature (C)", "pH", *(f"{ion} (mmol/L)" for ion in _IONS), "Alkalinity (meq/L)"])]
    for _ in range(samples):
        scale = 10 ** draw(-0.3, 1.3)
        cations = [scale * draw(share / 5, share) for share in (1, 0.6, 3, 0.1, 0.01)]
        charge = sum(amount * z for amount, z in zip(cations, (2, 2, 1, 1, 2), strict=True))
        alkalinity = min(charge / 2, draw(1, 6))
        sulphate = (charge - alkalinity) * draw(0.05, 0.35)
        chloride = charge - alkalinity - 2 * sulphate
        values = (
            draw(5, 35),
            draw(6.3, 8.6),
            *cations,
            chloride,
            sulphate,
            chloride / 650,
            draw(0.05, 0.5),
            alkalinity,
        )
        rows.append(",".join(f"{value:.4g}" for value in values))
    return "\n".join(rows) + "\n"


def table_in_mg(samples: int = SAMPLES) -> str:
    """The same waters as a laboratory reports them. Converted, their numbers are too long for a card."""
    heading, *lines = table(samples).splitlines()
    rows = [heading.replace("mmol/L", "mg/L").replace("meq/L", "mg/L as CaCO3")]
    for line in lines:
        temperature, ph, *amounts = line.split(",")
        masses = (float(amount) * weight for amount, weight in zip(amounts, _WEIGHTS_G_MOL, strict=True))
        rows.append(",".join([temperature, ph, *(f"{mass:.4g}" for mass in masses)]))
    return "\n".join(rows) + "\n"


@cache
def waters(target: str, samples: int = SAMPLES) -> str:
    return aquadeck.translate(table(samples), target).text


def archive(program: str, samples: int) -> str:
    """A deck of a multiple of SAMPLES samples or, for SIAS, pH values."""
    copies = samples // SAMPLES
    if program == "archem":  # warm samples make its compounding constants overflow; this one is cold
        return aquadeck.example("archem") * samples
    if program == "sias":
        job = aquadeck.example("sias").splitlines(keepends=True)[:-8]
        scan = [f"{0.5 + 3.5 * n / samples:10.6f}{int(n == samples - 1)}\n" for n in range(samples)]
        return "".join(job + scan)
    if program == "watspec":
        return waters(program).removesuffix("99\n") * copies + "99\n"
    return waters(program) * copies
