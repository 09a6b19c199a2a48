"""Reference electrodes, whose potential is added to an ORP to make it an Eh."""

import re
from typing import NamedTuple

from models.numerics.arrays import Floats


class Electrode(NamedTuple):
    name: str
    volts_at_25_c: float
    volts_per_kelvin: float

    def volts(self, temperature_c: Floats) -> Floats:
        return self.volts_at_25_c + self.volts_per_kelvin * (temperature_c - 25)


CALOMEL = Electrode("calomel", 0.244, -0.00086)  # as WATEQF and WATSPEC correct a reading
# The usual values of field manuals, recalled; makers' tables differ from them by about 2 mV.
_SILVER = {
    "saturated": Electrode("Ag/AgCl in saturated KCl", 0.199, -0.00101),
    "3.5": Electrode("Ag/AgCl in 3.5 M KCl", 0.205, -0.00073),
    "3": Electrode("Ag/AgCl in 3 M KCl", 0.209, -0.00073),
    "1": Electrode("Ag/AgCl in 1 M KCl", 0.236, -0.0006),
    "": Electrode("Ag/AgCl, taken to be in saturated KCl (3 M gives 10 mV more)", 0.199, -0.00101),
}
_SILVER["4"] = _SILVER["saturated"]
_FILLING = re.compile(r"\b(?:(sat)(?:urated|d)?|(3\.5|[134])(?:\.0)? ?m(?:ol/l)?)\b")
_WORDS = re.compile(
    r"\b(?:ag ?/? ?ag ?cl|agcl|silver(?:/silver)? chloride|calomel|sce|[sn]he|(?:standard )?hydrogen"
    r"|kcl|vs|versus|against|relative|to|the|ref(?:erence)?|electrode)\b"
)


def split_electrode(plain: str) -> tuple[Electrode | None, bool, str]:
    """The electrode that a heading names, whether it names any, and its other words. Hydrogen's is None."""
    filling = _FILLING.search(plain)
    rest = " ".join(_WORDS.sub(" ", _FILLING.sub(" ", plain)).split())
    if re.search(r"\b(?:ag ?/? ?)?ag ?cl|silver", plain):
        return _SILVER[("saturated" if filling[1] else filling[2]) if filling else ""], True, rest
    if re.search(r"calomel|\bsce\b", plain) and (not filling or filling[1]):
        return CALOMEL, True, rest
    return None, re.search(r"\b(?:[sn]he|hydrogen)\b", plain) is not None, plain if filling else rest
