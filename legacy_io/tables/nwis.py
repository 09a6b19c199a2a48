"""The USGS's parameter codes, as headings. A code that is not here is read by its file's own description."""

import re
from collections.abc import Sequence

_CACO3 = "mg/L as CaCO3"
_CODES = {
    "00010": "Temperature (C)",
    "00011": "Temperature (F)",
    "00400": "pH, field",
    "00403": "pH, lab",
    "00094 00095": "Conductance (uS/cm)",
    "90095": "Conductance, lab (uS/cm)",
    "00299 00300": "Dissolved oxygen (mg/L)",
    "00090": "ORP (mV)",
    "63002": "Eh (mV)",
    "71820": "Density (g/mL)",
    "00410 00418 00419 29802 39036 39086": f"Alkalinity, field ({_CACO3})",
    "00417 00421 29801 29803 39087 90410 95410": f"Alkalinity, lab ({_CACO3})",
    "00440 00450 00453 99440": "HCO3, field (mg/L)",
    "00449": "HCO3, lab (mg/L)",
    "00445 00447 00452 99445": "CO3, field (mg/L)",
    "00691": "DIC (mg/L as C)",
    "00681": "DOC (mg/L)",
    "00680": "TOC (mg/L)",
    "00900": f"Hardness ({_CACO3})",
    "00955": "SiO2, dissolved (mg/L)",
    "00618": "NO3, dissolved (mg/L as N)",
    "00620": "NO3, total (mg/L as N)",
    "71851": "NO3, dissolved (mg/L)",
    "71850": "NO3, total (mg/L)",
    "00613": "NO2, dissolved (mg/L as N)",
    "00615": "NO2, total (mg/L as N)",
    "71856": "NO2, dissolved (mg/L)",
    "00631": "NO3 + NO2, dissolved (mg/L as N)",
    "00630": "NO3 + NO2, total (mg/L as N)",
    "00608": "NH4, dissolved (mg/L as N)",
    "00610": "NH4, total (mg/L as N)",
    "71846": "NH4, dissolved (mg/L)",
    "71845": "NH4, total (mg/L)",
    "00671": "PO4, dissolved (mg/L as P)",
    "70507": "PO4, total (mg/L as P)",
    "00660": "PO4, dissolved (mg/L)",
    "00650": "PO4, total (mg/L)",
    "00666": "P, dissolved (mg/L)",
    "00665": "P, total (mg/L)",
    "00745": "Sulfide, total (mg/L as S)",
    "00746": "Sulfide, dissolved (mg/L as S)",
    "01047": "Fe(II), dissolved (ug/L)",
}
# Each element's code when dissolved, then when total.
_ELEMENTS = {
    "mg/L": "Ca 00915 00916, Mg 00925 00927, Na 00930 00929, K 00935 00937, Cl 00940, SO4 00945, F 00950 "
    "00951, Br 71870, I 71865",
    "ug/L": "As 01000 01002, Ba 01005 01007, B 01020 01022, Cd 01025 01027, Cu 01040 01042, Fe 01046 01045, "
    "Pb 01049 01051, Mn 01056 01055, Ni 01065 01067, Ag 01075 01077, Sr 01080 01082, Zn 01090 01092, "
    "Al 01106 01105, Li 01130 01132",
}
HEADINGS = {code: heading for codes, heading in _CODES.items() for code in codes.split()} | {
    code: f"{name}, {fraction} ({unit})"
    for unit, elements in _ELEMENTS.items()
    for name, *codes in map(str.split, elements.split(", "))
    for code, fraction in zip(codes, ("dissolved", "total"), strict=False)
}

_DESCRIPTION = re.compile(r"#\s+[Pp]?(\d{5})\s+- (.+)")
_COLUMN = re.compile(r"[PpXx]?(\d{5})|\d+_(\d{5})(?:_00003)?")  # the second in a sensor's series


def descriptions(lines: Sequence[str]) -> dict[str, str]:
    """What the comments of an rdb file say of its codes."""
    matches = (_DESCRIPTION.match(line) for line in lines if line.startswith("#"))
    return {match[1]: match[2].strip() for match in matches if match}


def code_of(heading: str) -> str | None:
    match = _COLUMN.fullmatch(heading)
    return match and (match[1] or match[2])
