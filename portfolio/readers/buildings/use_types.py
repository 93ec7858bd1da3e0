"""From a list's words for a building's use to the key of a load shape."""

import re
from functools import lru_cache

from portfolio.readers.table import normalise

USE_TYPES = (
    *("small_office", "medium_office", "large_office", "small_hotel", "large_hotel", "apartment"),
    *("quick_service_restaurant", "full_service_restaurant", "hospital", "outpatient"),
    *("primary_school", "secondary_school", "retail_store", "warehouse", "supermarket"),
    *("strip_mall", "small_house", "medium_house", "large_house", "library"),
    *("fire_or_police_station", "recreation_centre", "parking_garage", "water_plant"),
    *("wastewater_plant", "street_lighting", "equipment", "constant"),
)

# For each family: the key when the area is unknown, then each key with its largest area in m2.
# A limit lies at the geometric mean of two neighbouring DOE reference buildings (Deru and others
# 2011, NREL/TP-5500-46861). Those for houses are assumed.
_SIZES = {
    "office": ("medium_office", {"small_office": 1600, "medium_office": 15200}, "large_office"),
    "hotel": ("small_hotel", {"small_hotel": 6750}, "large_hotel"),
    "school": ("primary_school", {"primary_school": 11600}, "secondary_school"),
    "house": ("medium_house", {"small_house": 130, "medium_house": 240}, "large_house"),
}

# Tried in order. Each holds a key or family, words that name it, and words for which it is only
# the nearest shape. Words match from their start; "\w*" lets one end a compound.
_RULES = (
    ("retail_store", "", r"personal services|mailing cent|post office|(auto\w*|vehicle) dealer"),
    ("warehouse", "", r"repair services|(bus|vehicle|maintenance|fleet|service) (garage|shop)"),
    (
        "equipment",
        r"(pump(ing)?|lift|booster) (station|stn|sta\b)|(water|sewer|sewage|well) pumps?\b|"
        r"traffic (signal|light)s?\b(?! (shop|office))|pumpwerk|pompage|gemaal|ampel|"
        r"lichtsignal|feux (de circulation|tricolores)|semafor|verkeerslicht",
        r"water (tower|tank)|electric vehicle charging|ev charg|bus (shelter|stop)|"
        r"(school|pedestrian) (zone |crossing )?(flasher|beacon|signal)",
    ),
    (
        "wastewater_plant",
        r"waste ?water|sewage|sewer|wwtp|wpcp|water (pollution|reclamation)|klar(anlage|werk)|"
        r"abwasser|(station d )?epuration|depura[dtz]|aguas residuales|edar\b|etar\b|riool|rwzi|"
        r"cov\b|cistirna|oczyszczalnia",
        "",
    ),
    (
        "water_plant",
        r"drinking water|water (treatment|plant|works|supply|filtration)|waterworks|"
        r"wasserwerk|eau potable|potabiliza|acquedotto|vodarna|wodociag",
        "",
    ),
    (
        "street_lighting",
        r"street ?light|(public|outdoor|road) lighting|strassenbeleuchtung|eclairage public|"
        r"alumbrado|illuminazione|iluminacao|(straat|openbare )verlichting|verejne osvetleni|"
        r"oswietlenie",
        r"(area|park|parking|lot|security|highway|trail|\w*field) light(s|ing)\b",
    ),
    (
        "constant",
        r"constant|data ?cent|rechenzentrum",
        r"refrigerated warehouse|cold stor|energy power station|power (plant|station)|"
        r"other utility|telecom",
    ),
    (
        "library",
        r"librar|\w*biblio[tf]|\w*bucherei|mediathe|knihovna|kniznica|konyvtar|kirjasto",
        "",
    ),
    (
        "fire_or_police_station",
        r"fire ?(station|hall|house|dep|rescue|or police)|fire$|police|sheriff|public safety|"
        r"(ambulance|ems|paramedic) station|\w*feuerw|polizei|rettungswache|caserne|pompier|"
        r"gendarm|commissariat|bombe(i)?ros|pol[i]?[cz]i[ae]|comisaria|vigili del fuoco|brandweer|"
        r"politie|hasic|straz pozarna|policja",
        "",
    ),
    (
        "outpatient",
        r"outpatient|medical office|urgent care|clinic|ambulatory|health cent|dental|surgery|"
        r"arztpraxis|centre de sante|centro de sa[lu]|ambulatori|poliklini|przychodnia",
        r"veterinary|animal (shelter|control)|laborator|labor\b|technology science",
    ),
    (
        "hospital",
        r"hospital(es|s)?\b|\w*krankenhaus|klinik|hopital|ospedale|ziekenhuis|nemocnice|szpital",
        "",
    ),
    (
        "parking_garage",
        r"parking|car park|garage|park(haus|platz|deck)|tiefgarage|aparcamiento|parcheggio|"
        r"estacionam|parkeer|parkoviste",
        "",
    ),
    (
        "apartment",
        r"apartment|multi ?family|flats|(social|public) housing|housing$|condominium|"
        r"mehrfamilien|wohn(gebaude|haus|ung)|logement|vivienda|appartam|appartement|bytovy",
        r"residence hall|dormitor|barracks|lodging residential|residential$|\w*wohnheim",
    ),
    (
        "secondary_school",
        r"(secondary|high|middle) school|secondary$|(real|haupt|gesamt|ober|berufs)schule|"
        r"lycee|secundari|secondari|liceo|liceum|middelbare|stredni skola|gymnazium",
        r"college|universi|vocational|adult education|hochschule|instituto",
    ),
    (
        "primary_school",
        r"(primary|infant|junior) school|primary$|elementa|grundschule|volksschule|primaire|"
        r"primaria|ceip\b|basisschool|zakladni skola|szkola podstawowa",
        r"pre ?school|day ?care|child ?care|nursery|kinder(garten|tages)|kita\b|creche|"
        r"maternelle|guarderia|asilo|materska|przedszkole",
    ),
    (
        "school",
        r"school|k ?12|\w*schule|ecole|groupe scolaire|escuela|colegio|scuola|escola|\w*skol[ae]|"
        r"szkola|iskola",
        r"education|academy",
    ),
    ("quick_service_restaurant", r"fast food|quick service|cafe\b|imbiss|snack", r"cafeteria"),
    (
        "full_service_restaurant",
        r"restaura|ristorante|gaststatte|food service",
        r"bar nightclub|nightclub|bar$|pub$|canteen|cantine|kantine|mensa",
    ),
    (
        "supermarket",
        r"supermar|supermerca|grocery|food sales",
        r"convenience store|wholesale club|supercent",
    ),
    (
        "strip_mall",
        r"strip mall",
        r"mall\b|lifestyle cent|shopping|einkaufszentrum|centre commercial|centro comm?ercial",
    ),
    (
        "warehouse",
        r"warehouse|distribution cent|storage|lager|entrepot|almacen|magazzino|armazem|magazijn|"
        r"sklad|magazyn",
        r"depot|workshop|manufactur|industrial|factory|fleet|maintenance|works yard|hangar|"
        r"transfer station|bauhof|betriebshof|werkstatt|atelier|centre technique",
    ),
    (
        "recreation_centre",
        r"recreation|rec cent|(community|leisure|sports?|aquatic) (cent|hall|complex)|fitness|"
        r"gym\b|gymnase|swimming|pool\b|(sport|turn|mehrzweck|schwimm)hall?|(hallen|frei|schwimm)"
        r"bad|piscin|polideportivo|palestra|zwembad|salle de sport|sportovni|bazen",
        r"rink|arena|stadium|bowling|race ?track|golf|(social )?meeting hall|senior cent|"
        r"youth cent|convention|entertainment|public assembly|performing arts|theat|teatro|"
        r"cinema|auditorium|worship|church|kirche|eglise|iglesia|chiesa|salle des fetes|"
        r"burgerhaus|centro civico|zoo\b|aquarium|gymnasium",
    ),
    ("library", "", r"muse[eou]|muzeum|galler|archiv|cultur|kultur"),
    (
        "office",
        r"office|(city|town|village|county) hall|admin|civic cent|\w*buro|\w*buero|\w*verwaltung|"
        r"rathaus|bureau|mairie|hotel de ville|oficina|ayuntamiento|uffici|municipio|escritorio|"
        r"camara municipal|kantoor|stadhuis|gemeentehuis|kancelar|radnice|urad|urzad|ratusz|kontor",
        r"court|bank\b|gericht|tribunal",
    ),
    (
        "hotel",
        r"hotel|motel|hostel|albergo",
        r"senior (care|living)|(residential|long term) care|nursing|care home|assisted living|"
        r"prison|incarcerat|jail|correction|detention|shelter|casino|(pflege|alten)heim|ehpad|"
        r"transportation terminal|airport",
    ),
    (
        "retail_store",
        r"retail|store$|shop$|einzelhandel|laden$|magasin|commerce$|tienda|negozio|loja|winkel",
        r"market",
    ),
    ("house", r"single family|house$|home$|dwelling|einfamilien|maison$|casa$|woning", ""),
    # Last, because these words also occur in the names of buildings.
    (
        "equipment",
        r"pumps?\b|pumping|irrigation|sprinkler|signals?$|traffic control|sirens?\b|bewasserung",
        r"reservoir|wells?( (no )?\d+)?$|fountains?$|(radio|cell) tower|cathodic|flashers?\b",
    ),
)
_PATTERNS = [
    (key, re.compile(rf"\b(?:{words})"), exact)
    for key, named, nearest in _RULES
    for words, exact in ((named, True), (nearest, False))
    if words
]


@lru_cache(maxsize=4096)
def _family(text: str) -> tuple[str, bool] | None:
    """Return the key or family that the words point to, and whether they name it outright."""
    words = normalise(text[:200]).replace("non refrigerated", "")
    key = words.replace(" ", "_").replace("center", "centre")
    if key in USE_TYPES:
        return key, True
    return next(((key, exact) for key, pattern, exact in _PATTERNS if pattern.search(words)), None)


def names_a_use(text: str) -> bool:
    return _family(text) is not None


def map_use_type(texts: list[str], name: str, floor_area_m2: float | None) -> tuple[str, bool]:
    """Return a shape's key and whether it is a guess.

    `texts` are the building's use-type cells, best column first. If none is understood the name
    is tried, and then the building is taken for an office.
    """
    found = next(filter(None, map(_family, texts)), None)
    by_name = _family(name) if found is None or found[0] == "school" else None
    family, exact = found or (by_name[0] if by_name else "office", False)
    if family == "school" and by_name and by_name[0].endswith("_school"):
        family = by_name[0]
    if family not in _SIZES:
        return family, not exact
    unsized, limits, largest = _SIZES[family]
    if floor_area_m2 is None:
        return unsized, True
    return next((key for key, top in limits.items() if floor_area_m2 <= top), largest), not exact
