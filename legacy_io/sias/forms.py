"""The pieces of SIAS's page. Runs of blanks, dashes and asterisks are inferred, as the scan loses them."""

from collections.abc import Sequence

from legacy_io.printout.page import Form
from models.sias.options import LIGANDS, METALS, TEXT_CARDS

TITLE = Form(
    "title",
    """1
 {title:A80}


                     L1  L2  L3  L4  L5  L6  L7  L8  L9  L10 M1  M2  M3  M4  M5  M6  M7  M8  M9  M10  OH  LOG BETA""",
)
SPECIES = Form(
    "species",
    " {label:A15}  "
    + "".join(f"  {{{column}:I2}}" for column in LIGANDS + METALS)
    + "   {OH:I2}  {log_beta:F8.4}",
)
TEXT = Form("text", "\n0" + "".join(f"\n {{text {line}:A80}}\n" for line in range(1, TEXT_CARDS + 1)))
LIGAND_TOTAL = Form("total", " TOTAL CONC. OF LIGAND  ({number:I2}) = {total_mol_l:D10.3}")
METAL_TOTAL = Form("total", " TOTAL CONC. OF METAL  ({number:I2}) = {total_mol_l:D10.3}")
# With a count of 0, a format stops at its first field.
NO_LIGAND = Form("heading", " TOTAL CONC. OF LIGAND  (")
NO_METAL = Form("heading", " TOTAL CONC. OF METAL  (")
NEW_PAGE = Form("heading", "1")

HEADING = Form("heading", "0PH = {ph:F6.3}\n0")
ITERATIONS = Form("summary", "0NUMBER OF ITERATIONS = {iterations:I4}\n0")
NOT_CONVERGED = Form("message", "0ITERATION DID NOT CONVERGE")
COLUMNS = Form(
    "heading",
    "                       C1         C2         C3         C4         C5         C6         C7         C8         C9         C10",
)

# These three take the name of their metal: see `of_metal`.
DISTRIBUTION = Form(
    "distribution",
    "0              DISTRIBUTION OF METAL{number:I3}                            %             CONCN",
)
SHARE = Form(
    "distribution",
    "                                        {label:A15}{number:I3}     {percent:1PD10.3}     {concentration_mol_l:1PD10.3}",
)
SUMS = Form(
    "distribution",
    """\
                                                    FREE M     {free_percent:1PD10.3}     {free_mol_l:1PD10.3}
                                                                ---------      ---------
0                                                         TOTAL{total_percent:1PD10.3}     {total_mol_l:1PD10.3}""",
)
END = Form("heading", "0\n0" + "*" * 125)


def free_metals(metals: Sequence[str]) -> Form:
    return Form("free concentration", _across("0FREE METALS", metals))


def free_ligands(ligands: Sequence[str]) -> Form:
    return Form("free concentration", _across("0FREE LIGANDS", ligands))


def percent_free(metals: Sequence[str]) -> Form:
    return Form("percent free", _across("0% FREE METALS", metals))


def of_metal(form: Form, metal: str) -> Form:
    return Form(f"{form.name} of {metal}", form.text)


def _across(label: str, columns: Sequence[str]) -> str:
    return (label.ljust(18) + "".join(f" {{{column}:1PD10.3}}" for column in columns)).rstrip()
