"""The bugs of Falck's listings. PHREEQE's main program is not available, so none of its own are known."""

from models.core.quirks import Quirk
from models.equilibrium.options import FLAT_SURFACE, RIGID_SPHERE
from models.equilibrium.quirks import ACID_ALKALINITY

SPHERE_ENERGY = Quirk(
    "sphere-energy",
    "The sphere's electrostatic energy lacks the 4 pi of SI units, so it is 12.6 times too large.",
    "It is divided by 4 pi.",
    "Falck, appendix A, DUMMY2",
    editions=(RIGID_SPHERE,),
)
SPHERE_KAPPA = Quirk(
    "sphere-kappa",
    "The Debye-Huckel kappa holds a surplus 4 pi under its root, so the double layer is 3.5 times too thin.",
    "Kappa has its SI value.",
    "Falck, appendix A, DKAPPA",
    editions=(RIGID_SPHERE,),
)
SURFACE_UNITS = Quirk(
    "surface-units",
    "The surface potential needs ionic strength in mol/m3 but gets mol/L: the charge acts 31.6 times larger.",
    "The ionic strength is multiplied by 1,000.",
    "Falck, appendix B, DUMMY1",
    editions=(FLAT_SURFACE,),
)
CATION_CHARGE = Quirk(
    "cation-charge",
    "The surface potential shifts every log K alike, whatever the charge of the bound cation.",
    "The shift is multiplied by that charge, as in the report's equation 7.",
    "Falck, appendix B, LKSP",
    editions=(FLAT_SURFACE,),
)
INORGANIC_SITES = Quirk(
    "inorganic-sites",
    "The degree of dissociation is divided by the charge of all master species, not only the organic ones.",
    "Only the organic ligands count, as in the rigid-sphere listing.",
    "Falck, appendix B, DZTOT",
    certain=False,
    editions=(FLAT_SURFACE,),
)
SURFACE_RESTRAINT = Quirk(
    "surface-restraint",
    "A damping of the iteration never lets go, so a shift of log K above 2.22 is cut to a tenth.",
    "The whole shift is applied.",
    "Falck, appendix B, before statement 90; its effect is inferred, as the main program is not listed",
    certain=False,
    editions=(FLAT_SURFACE,),
)
EH_FACTOR = Quirk(
    "eh-factor",
    "Eh is pe times the temperature times 1.979E-4, which is 0.26 % too small.",
    "The factor is 1.9842E-4.",
    "Falck, appendix E, EH",
    certain=False,
)

QUIRKS = (
    SPHERE_ENERGY,
    SPHERE_KAPPA,
    SURFACE_UNITS,
    CATION_CHARGE,
    INORGANIC_SITES,
    SURFACE_RESTRAINT,
    EH_FACTOR,
    ACID_ALKALINITY,
)
