"""The names that laboratories and agencies give to quantities, as `headings` spells them: in lower case,
without punctuation, and with an oxidation state after a tilde."""

from models.core.analysis import ORGANIC_ALUMINIUM, ORGANIC_CARBON, SOLUTES
from models.core.names import ALKALINITY, CARBONATE_ALKALINITY, TOTAL_CARBON

TITLE, DATE, PE_FROM = "title", "date", "pe from"
PH, PE, TEMPERATURE, EH, DENSITY, CONDUCTANCE = "pH", "pe", "Temperature", "Eh", "Density", "Conductance"
OXYGEN, BICARBONATE, CARBONATE, HYDROXIDE = "Dissolved oxygen", "HCO3", "CO3", "OH"
HARDNESS, NITRATE_AND_NITRITE = "Hardness", "NO3 + NO2"

TEXTS = (TITLE, DATE, PE_FROM)
BASES = (BICARBONATE, CARBONATE, HYDROXIDE)  # which add up to an alkalinity
# The solute in whose terms each of these is measured.
MEASURED_AS = dict.fromkeys(BASES, ALKALINITY) | {HARDNESS: "Ca", NITRATE_AND_NITRITE: "NO3"}

_NAMES = {
    TITLE: "title, sample, sample id, sample name, sample no, sample number, name, id, site, site id, "
    "site name, site no, station, station id, well, well id, location, description, sampleid, sample code, "
    "samplename, client sample id, siteid, labno, probe, muestra, echantillon, amostra, campione",
    DATE: "date, sample date, date sampled, sampling date, collection date, date collected, sample dt, "
    "sampledate, dateon, datum, fecha, date/time, sample date/time, datetime",
    PE_FROM: "pe from",
    PH: "ph, ph wert",
    PE: "pe",
    TEMPERATURE: "temperature, temp, t, wtemp, temperatur, temperatura, wassertemperatur",
    EH: "eh",
    DENSITY: "density, dens, dichte, specific gravity, sg, sp gr, densite, densidad",
    CONDUCTANCE: "conductance, specific conductance, conductivity, electrical conductivity, sc, ec, cond, "
    "conduc, sp cond, spcond, spec cond, specific conductivity, electrical conductance, sec, spc, "
    "leitfahigkeit, conductivite, conductividad",
    OXYGEN: "oxygen, o2, do, d o, oxygen do, oxygen o2, o~0, sauerstoff",
    BICARBONATE: "bicarbonate, hco3, bicarbonate alkalinity, alkalinity bicarbonate, bicarb, hco3 "
    "alkalinity, hydrogen carbonate, hydrogencarbonate, hydrogencarbonat, bicarbonates, bicarbonato",
    CARBONATE: "carbonate, co3, alkalinity carbonate, co3 alkalinity, carbonates, carbonato",
    HYDROXIDE: "hydroxide, oh, hydroxide alkalinity, alkalinity hydroxide, oh alkalinity",
    ALKALINITY: "alk, anc, talk, ta, m alkalinity, m alk, acid neutralizing capacity, acid neutralising "
    "capacity, alcalinite, alcalinidad, alkalinitat, ks4.3, ks 4.3, ks4 3, ks 4 3, alcalinidade, "
    "alcalinita, tac",
    CARBONATE_ALKALINITY: "carbonate alk",
    TOTAL_CARBON: "dic, tic, tdic, tco2, inorganic carbon, carbon inorganic, c~4",
    ORGANIC_CARBON: "organic carbon, carbon organic, npoc",
    ORGANIC_ALUMINIUM: "organic aluminium, organic aluminum",
    HARDNESS: "hardness, th, gh, hardness ca mg, gesamtharte, harte, durete, dureza",
    NITRATE_AND_NITRITE: "no3 no2, no2 no3, nox, nitrate nitrite, nitrite nitrate, nitrate no3 nitrite no2, "
    "inorganic nitrogen nitrate nitrite, oxidised nitrogen, oxidized nitrogen",
    "Ca": "calcium, calcio",
    "Mg": "magnesium, magnesio",
    "Na": "sodium, natrium, sodio",
    "K": "potassium, kalium, potasio, potassio",
    "Cl": "chloride, chlorides, chlorid, chlorure, chlorures, cloruro, cloruros, cloreto, cloretos, cloruri",
    "SO4": "sulphate, sulfate, sulphates, sulfates, sulfat, sulfato, sulfatos, solfato, solfati, s~6",
    "Si": "sio2, h4sio4, silica, silicon, silicate, silice",
    "Fe": "iron, eisen, fer, hierro, ferro",
    "Fe(II)": "fe~2, ferrous, ferrous iron, iron ferrous, ferrous fe",
    "Fe(III)": "fe~3, ferric, ferric iron, iron ferric, ferric fe",
    "Mn": "manganese, mangan, manganeso, manganes",
    "Al": "aluminium, aluminum, aluminio, alluminio",
    "Sr": "strontium",
    "Ba": "barium",
    "Li": "lithium",
    "F": "fluoride, fluorid, fluorure, fluoruro",
    "Br": "bromide, bromid",
    "I": "iodide, iodine",
    "B": "boron, h3bo3",
    "NO3": "nitrate, nitrates, nitrat, nitrato, nitratos, n~5",
    "NO2": "nitrite, nitrites, nitrit, nitrito, n~3",
    "NH4": "nh3, ammonium, ammonia, ammoniacal, amm, amonio, n~-3",
    "PO4": "hpo4, phosphate, orthophosphate, ortho phosphate, o phosphate, ortho po4, o po4, opo4, ortho, "
    "srp, phosphat, fosfato, p~5",
    "H2S": "hs, sulphide, sulfide, hydrogen sulphide, hydrogen sulfide, s~-2",
    "Cu": "copper, kupfer, cuivre, cobre, rame",
    "Zn": "zinc, zink, zinco",
    "Cd": "cadmium, cadmio",
    "Pb": "lead, blei, plomb, plomo, chumbo, piombo",
    "Ni": "nickel",
    "Ag": "silver",
    "Cs": "caesium, cesium",
    "Rb": "rubidium",
    "As": "arsenic, arsen, arsenico",
    "As(III)": "as~3, arsenite",
    "As(V)": "as~5, arsenate",
    "Fulvate": "fulvic acid",
    "Humate": "humic acid",
}
# These stand in for a quantity where it has no column of its own.
_STAND_INS = {
    TITLE: "stationid, station name, station no, station code, site code, sitename, wellid, well name, well "
    "no, location id, location name, borehole, monitoring location identifier",
    EH: "orp, redox, redox potential, oxidation reduction potential, oxidation reduction potential orp",
    ORGANIC_CARBON: "toc",
    "Ca": "calcium hardness, ca hardness, hardness calcium, hardness ca",
    "Mg": "magnesium hardness, mg hardness, hardness magnesium, hardness mg",
    "PO4": "p, phosphorus, phosphorous, tp, tdp",
}
STAND_INS = {name: key for key, names in _STAND_INS.items() for name in names.split(", ")}
KEYS = {name: key for key, names in _NAMES.items() for name in names.split(", ")}
KEYS |= {name.lower(): name for name in SOLUTES} | STAND_INS

# The formula that a word stands for, as the basis of a mass.
FORMULAS = {
    "nitrogen": "n",
    "stickstoff": "n",
    "phosphorus": "p",
    "phosphorous": "p",
    "sulphur": "s",
    "sulfur": "s",
    "carbon": "c",
}
FORMULAS |= {"silicon": "si", "calcium carbonate": "caco3"}
# Laboratories report these in one way only. For other names the basis is asked for, unless they follow `as`.
USUAL_FORMULAS = {"calcium": "ca", "calcio": "ca", "silica": "sio2", "silice": "sio2", "boron": "b"}
USUAL_FORMULAS |= dict.fromkeys(_NAMES["SO4"].split(", "), "so4") | dict.fromkeys(
    ("tp", "tdp", "srp", "p~5"), "p"
)
USUAL_FORMULAS |= {name: "hco3" for name in _NAMES[BICARBONATE].split(", ") if "alk" not in name}
USUAL_FORMULAS |= {name: "co3" for name in _NAMES[CARBONATE].split(", ") if "alk" not in name}
USUAL_FORMULAS |= {"hydroxide": "oh", "ortho po4": "po4", "o po4": "po4", "opo4": "po4"}
USUAL_FORMULAS |= dict.fromkeys(("n~5", "n~3", "n~-3"), "n") | {"s~-2": "s"}  # as in PHREEQC
NAMED_FORMULAS = {"nitrate": "no3", "nitrite": "no2", "ammonium": "nh4", "ammonia": "nh3"}
NAMED_FORMULAS |= {"phosphate": "po4", "orthophosphate": "po4"}

FIELD = {"field", "fld", "situ", "insitu", "onsite"}
LABORATORY = {"lab", "laboratory", "labor"}
DISSOLVED = {
    "dissolved",
    "diss",
    "dis",
    "filtered",
    "filt",
    "soluble",
    "filterable",
    "gelost",
    "dissous",
    "disuelto",
}
TOTAL = {"total", "tot", "unfiltered", "recoverable", "gesamt"}
FILLERS = {
    "water",
    "in",
    "aq",
    "conc",
    "concentration",
    "value",
    "result",
    "measured",
    "meas",
    "ion",
    "and",
    "or",
}
FILLERS |= {"and/or", "plus", "&", "of"}
METHODS = {"reactive", "titration", "titrated", "gran", "icp", "icpms", "oes", "aes", "ms", "aas", "ic", "by"}
METHODS |= {"turbidimetric", "colorimetric", "colourimetric", "chromatography", "titrimetric"}
# A heading with one of these words is about something else, however much it looks like a quantity.
OTHER_SUBJECTS = {"air", "ratio", "%", "percent", "sat", "saturation", "index", "error", "sd", "limit", "dl"}
OTHER_SUBJECTS |= {
    "mdl",
    "rl",
    "lod",
    "suspended",
    "sediment",
    "soil",
    "load",
    "flux",
    "deposition",
    "kjeldahl",
}
OTHER_SUBJECTS |= {"noncarbonate", "phenolphthalein", "demand", "delta", "permil", "log", "uncertainty"}
OTHER_SUBJECTS |= {"chlorine", "org", "organic", "\u00b1", "susp", "particulate"}
