"""Whether a file is a table of analyses. This runs for every deck, so it imports nothing of the readers."""

import re

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".rdb", ".lon")
_LOOKAHEAD = 50
_HEADING = (
    r"""(?i)(?:^|[,;|\t]) *"?(?:(?:(?:field|lab)[ _.])?ph(?:[ _]?[(\[][^()]*[)\]]|[ _.]\w+)?"""
    r"""|[^,;|\t]{1,40}[(\[](?:[mu\u00b5\u03bc]?(?:g|mol|eq)[/.\u00b7 ][lk]|[ep]pm)[^()]*[)\]]"""
    r"""|(?:result_)?characteristic(?:name)?|analyte|parameter|determinand|chemical_name|agency_cd|p00400)"""
    r""""? *(?=[,;|\t]|$)"""
)
_PHREEQC_LINE = (
    r"(?im)^\s*(?:-?units?\s+\S+|-?(?:temp\w*|ph|pe|alkalinity|[a-z]{1,2}(?:\(.{1,2}\))?)\s+-?[0-9.])"
)

# Between blanks, a cell is in quotation marks, or a word with its unit; or two blanks part the cells.
_WORD = re.compile(r""""[^"]*"|(?:< )?\S*?[^\s(\[](?: ?[(\[][^()\[\]]*[)\]])*(?!\S)|\S+""")
_WORDS = re.compile(r"\S+(?: \S+)*")
_MAJOR_ION = re.compile(r"(?i)(?:ca|mg|na|k|cl|so4|hco3|calcium|sodium|chloride)(?![a-z])")


def spaced_cell(headings: str, first_row: str) -> re.Pattern[str]:
    """What a cell looks like in a table that is separated by blanks."""
    cells = _WORDS.findall(headings)
    is_aligned = len(cells) == len(_WORDS.findall(first_row)) > 2 and "pH" in cells
    return _WORDS if is_aligned else _WORD


def is_spaced(lines: list[str]) -> bool:
    """Whether the first line has a pH and two major ions between blanks, over a row of as many cells."""
    filled = [line for line in lines[:_LOOKAHEAD] if line.strip() and line[0] != "#"][:2]
    if len(filled) < 2 or max(map(len, filled)) > 5000 or re.search(r"[,;|\t]", filled[0]):
        return False
    headings, cells = map(spaced_cell(*filled).findall, filled)
    names = [heading.strip('"') for heading in headings]
    has_ions = "ph" in map(str.lower, names) and sum(bool(_MAJOR_ION.match(name)) for name in names) > 1
    return has_ions and len(cells) == len(headings)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_lon(name: str, lines: list[str]) -> bool:
    """NETPATH's later layout states its version. The earlier one is known only by its name."""
    has_version = lines[0].startswith("2.14") and len(lines) > 50 and lines[0][4:15].strip() == ""
    return name.lower().endswith(".lon") or (has_version and lines[11].rstrip().endswith("# pH"))


def has_phreeqc_solutions(lines: list[str]) -> bool:
    """Free-format lines follow SOLUTION. In a deck of PHREEQE, a card of option digits comes before it."""
    if "SOLUTION" not in "".join(start := lines[:5000]).upper():
        return False
    for number, line in enumerate(start):
        if line[:9].isdigit() and len(line) >= 9 and number < 3:
            return False
        if line.lstrip().startswith("SOLUTION NUMBER"):  # a printout of the PHREEQE family
            return False
        if line.lstrip()[:8].upper() == "SOLUTION":
            keyword = re.split(r"[\s;#]", line.strip())[0].upper()
            if keyword in ("SOLUTION_SPREAD", "SOLUTION_S"):
                return True
            block = "\n".join([*line.split(";")[1:], *lines[number + 1 : number + 9]])
            has_card = re.match(r"\s*[0-9.]", block) or any(
                re.match(r"[ \d]\d [ \d]\d[ \d.-]{20}", card) for card in lines[number + 2 : number + 3]
            )
            if keyword == "SOLUTION" and not has_card and re.search(_PHREEQC_LINE, block):
                return True
    return False


def is_table(name: str, lines: list[str], is_expected: bool = False) -> bool:
    """By its name, or by a heading over a row of as many cells, which no title card stands over.

    Where the user's options show that a table `is_expected`, any headings will do.
    """
    if (
        name.lower().endswith(_SUFFIXES)
        or is_lon(name, lines)
        or has_phreeqc_solutions(lines)
        or is_spaced(lines)
    ):
        return True
    start = next((number for number, line in enumerate(lines) if not line.startswith("#")), 0)
    filled = [line for line in lines[max(start - 2, 0) : start + _LOOKAHEAD] if line.strip()]
    for number, line in enumerate(filled[:-1]):
        mark = max(",;|\t", key=line.count)
        below = max(other.count(mark) for other in filled[number + 1 : number + 3])
        if is_expected and not number and 0 < line.count(mark) == below and any(map(str.isalpha, line)):
            return True
        if 0 < line.count(mark) <= 2 * below and re.search(_HEADING, line):
            return True
    return False
