"""What headers and labels mean, in the main European languages."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePath

from engine.checks import InputError
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from portfolio.readers.table import normalise

KBTU_PER_KWH = 3.412  # As Portfolio Manager converts.


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Normalise a header, splitting camel case as in ConsumptionDate or usageKWh."""
    text = text[:200].replace("%", " percent ").replace("#", " number ").replace("/", " per ")
    text = re.sub(r"(?i)\((pre-?filled|required|optional)\)", "", text)
    text = re.sub(r"[$€£]", " cost ", text)
    # The metering codes for active energy imported and exported.
    text = re.sub(r"(?<![\w+-])(?:\+A\b|A\+(?!\w))", " import ", text)
    text = re.sub(
        r"(?:^|(?<=\()|(?<=energy )|(?<=energia ))(?:-A\b|A-(?! ?\w{4}|\w))", " export ", text
    )
    text = re.sub(r"(?i)(kwh|kvarh|kvah)", lambda unit: f" {unit[1].lower()} ", text)
    text = normalise(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))
    return re.sub(r"\b([kmg]) (?=(?:wh?|btu|v ?a ?r?h?)\b)", r"\1", text)  # As in usage_k_wh.


class Words:
    """A matcher for space-separated words. A star matches any letters, an underscore a space."""

    def __init__(self, words: str) -> None:
        spelled = (word.replace("*", r"\w*").replace("_", " ") for word in words.split())
        self._pattern = re.compile(rf"\b(?:{'|'.join(spelled)})\b")

    def __call__(self, text: str) -> bool:
        return self._pattern.search(plain(text)) is not None

    def removed_from(self, text: str) -> str:
        return self._pattern.sub("", plain(text)).strip()


WHEN = Words(
    "*date dates *time *stamp day month period* *datum *zeit* tag monat horodat* jour mois heure "
    "fecha dia mes hora data ora giorno mese *tijd* dag maand dato tid* czas epoch unix utc ts dt"
)
START = Words(
    "start* from begin* von ab debut du desde inicio inicial dal da inizio van vanaf fra fran od "
    "prev* prior"
)
END = Words("end* to until thru through bis fin au hasta final al fine fim ate tot eind* til* he")
ISSUED = Words("bill invoice* statement rechnung* factur* fattura")
READ = Words("read* ablese* releve lectura lettura")
OTHER_DATE = Words(
    "revis* modif* updat* creat* due paid payment publish* delivery install* download* active"
)
YEAR = Words("year yr jahr annee an ano anno jaar ar rok")
MONTH = Words("month mo monat mois mes mese maand manad miesiac")
DAY = Words("day tag jour dia giorno dag")
HOUR = Words("hour hr he stunde heure hora ora uur interval period* time uhrzeit")
MINUTE = Words("minute min")
DAYS = Words("days tage jours dias giorni dagen")
ZONE = Words("*zone tz")
UTC = Words("utc gmt")

USE = Words(
    "*usage use used consum* conso* *verbrauch* *verbruik* forbrug forbruk* kulutus zuzycie "
    "energy energi* load demand power leistung puissance potencia potenza vermogen electric* elec "
    "strom* quantity menge volume value* *wert valeur valor valore waarde reading* last lastgang"
)
IMPORT = Words(
    "import* delivered consum* conso* offtake afname *bezug soutir* prelev* prelievo levering "
    "pobor pobran* odber "
    "purchased from_grid forward general kwh_del del_kwh ae_kwh 1_(?:8|29)_[0-9]"
)
EXPORT = Words(
    "export* received inject* *einspeis* terug* surplus* feed_in feedin to_grid vertid* excedent* "
    "immess* immissione reverse returned sold kwh_rec rec_kwh as_kwh "
    "oddan* 2_(?:8|29)_[0-9]"
)
GENERATION = Words("generat* generac* produc* produz* produk* *erzeugung solar pv opwek*")
GRID = Words("import* grid netzbezug purchased")
NET = Words("net netto")
TOTAL = Words("*total* sum summe gesamt* totaal somme suma average avg mean ytd")

TARIFF_PERIOD = Words(
    "*peak shoulder night day tier block ht nt hp hc pleines creuses punta llano valle [fpt][1-6] "
    "dag nacht tag dal piek normaal high low rate_[1-6] tariff?_[1-6] 8_[12]"
)
NIGHT = Words("night nacht nuit noche")
PHASE = Words("phase_[abc123] l[123]")
DIRECTION = Words("direction flow")
REGISTER = Words(
    "cumul* accumul* register index *zahlerstand* *zaehlerstand* *stand read reading reads "
    "readings releve lectura lettura leitura odometer counter totali[sz]er [12]_8_[0-9]"
)
PREVIOUS = Words("prev* prior start* begin* opening old alt* ancien* anterior precedente")
MULTIPLIER = Words("multiplier constant wandlerfaktor")
DEMAND = Words("demand peak max* spitze* hochst* pointe")
COST = Words(
    "cost* charge* amount bill *kosten *betrag cout montant importe importo bedrag usd eur gbp "
    "spend"
)
COST_PART = Words("demand tax* vat supply delivery fixed standing customer late per rate balance")
ELECTRIC = Words("electr* elec elektr* elettr* strom* power")
OTHER_FUEL = Words(
    "*gas gaz therms? ccf mcf kcf m3 gallons? water wasser eau agua acqua steam oil propane "
    "diesel district chilled *warme sewer waste coal wood kerosene"
)
ON_SITE = Words("solar wind")
REACTIVE = Words("[km]?varh? k?vah? reactiv* reattiv* blind* capaciti* inducti*")
REPEATED = Words(
    "daily_total day_total per_day (?:average|avg)_(?:daily|kwh) ytd cumul* running last_year "
    "prev* budget forecast max maximum min minimum"
)
NOT_ACTUAL = Words("baseline savings? target expected predicted benchmark")
WHOLE_SITE = Words("electricity_facility whole_building ae_kwh")
PLACE = Words(
    "street st road plant works treatment pump* station tower office park house hall center centre"
)
NOT_ENERGY = Words(
    "k?varh? k?vah? mvarh? reactiv* reattiv* blind* apparent volt* amps? temp* bulb oat degree* "
    "hdd cdd humid* percent factor co2e? carbon emission* price preis prix precio per_kwh_cost "
    "cost_per cents? pence p_per status quality flag code id number no nr zip area ft2 m2 sq* "
    "latitude longitude event duration length"
)
METER = Words(
    "meter* *zahler* zaehler* compteur contador contatore mpan mprn nmi esiid esi ean prm "
    "pdl cups pod "
    "messlokation marktlokation service_point usage_point"
)
ACCOUNT = Words("account acct konto compte cuenta")
BUILDING = Words(
    "building* property site facility school premise* location address gebaude* liegenschaft "
    "objekt standort batiment edificio gebouw"
)
IDENTIFIER = Words("id number no nr num *nummer numero code ref serial")
NAME = Words("name nom nombre nome naam bezeichnung")
UNIT = Words("unit units uom einheit unite unidad unita eenheid")
KIND = Words("type fuel commodity service utility resource medium sparte energy* source")
REMARK = Words("note* comment* remark* description bemerkung* supplier vendor provider")
NOT_METER_DATA = Words(
    "ghi dni dhi glob_?hor glob_?inc w_per_m2 irradian* radiation latitude "
    "year_built eui floor_area gfa annual use_type"
)


@dataclass(frozen=True, slots=True)
class Unit:
    """A unit of energy, or of mean power. `scale` turns it into kWh, or kW."""

    name: str
    scale: float
    is_power: bool = False


_SPELLINGS = (
    (Unit("kWh", 1), Words("kwh kw_h kilowatt_?hours? kilowattstunde* kilowattheure*")),
    (Unit("MWh", 1e3), Words("mwh megawatt_?hours?")),
    (Unit("GWh", 1e6), Words("gwh")),
    (Unit("Wh", 1e-3), Words("wh watt_?hours?")),
    (Unit("kBtu/h", 1 / KBTU_PER_KWH, True), Words("kbtu_per_hr?")),
    (Unit("kBtu", 1 / KBTU_PER_KWH), Words("kbtu")),
    (Unit("MMBtu", 1e3 / KBTU_PER_KWH), Words("mmbtu million_btu")),
    (Unit("GJ", 1e3 / 3.6), Words("gj")),
    (Unit("MJ", 1 / 3.6), Words("mj")),
    (Unit("J", 1 / 3.6e6), Words("joules? (?<=facility_)j")),
    (Unit("kW", 1, True), Words("kw kilowatts?")),
    (Unit("MW", 1e3, True), Words("mw megawatts?")),
    (Unit("W", 1e-3, True), Words("w watts?")),
)
KWH = _SPELLINGS[0][0]


def unit_in(text: str) -> Unit | None:
    return next((unit for unit, spelled in _SPELLINGS if spelled(text)), None)


def is_unit(text: str) -> bool:
    """Say whether the text is a unit and nothing else."""
    return any(spelled(text) and not spelled.removed_from(text) for _, spelled in _SPELLINGS)


def without_unit(header: str) -> str:
    """Drop a closing unit: "Jan 2023 (kWh)" becomes "Jan 2023"."""
    match = re.fullmatch(r"(.*?)[\s_]*[\[(]?([A-Za-z]{2,5})[\])]?", header[:80])
    return match[1] if match and is_unit(match[2]) else header


def qualifier(header: str) -> str:
    """Return what a header says beyond "electricity use in kWh": perhaps a meter's name."""
    for words in (USE, IMPORT, EXPORT, GENERATION, TOTAL, *(spelled for _, spelled in _SPELLINGS)):
        header = words.removed_from(header)
    return header


def is_grid(header: str) -> bool:
    """Say whether a header names what is bought from the grid, and no more than that."""
    return GRID(header) and qualifier(header) in ("", "grid")


def chosen_unit(options: ReadOptions) -> Unit | None:
    if options.unit is None:
        return None
    if not is_unit(options.unit):
        known = ", ".join(unit.name for unit, _ in _SPELLINGS)
        raise InputError(f'The unit "{options.unit}" is not known. Use one of {known}.')
    return unit_in(options.unit)


def unit_from_name(name: str, warnings: list[str]) -> Unit | None:
    """Return the unit in a file's name, unless it is a size, as in roof_100_kw."""
    unit = unit_in(re.sub(r"(?i)(?<!\d)\d{1,3}[ _-]?[km]?w(?![a-z])", "", PurePath(name).stem))
    if unit:
        warnings.append(
            f"The file states no unit, so {unit.name} was taken from its name. "
            "If that is wrong, set the unit."
        )
    return unit


def unit_question(what: str) -> AmbiguousFileError:
    return AmbiguousFileError(
        f"The file does not state the unit of {what}.",
        option="unit",
        choices={
            "kWh": "kWh used in each period",
            "Wh": "Wh used in each period",
            "MWh": "MWh used in each period",
            "kBtu": "kBtu used in each period",
            "kW": "Average kW over each period",
            "W": "Average W over each period",
        },
    )


def other_fuel_error(name: str, fuel: str) -> InputError:
    return InputError(
        f"{name} holds {fuel} readings and no electricity. Upload the electricity meter's file."
    )
