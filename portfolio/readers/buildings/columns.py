"""Which column of a building list means what."""

import re
from dataclasses import dataclass
from functools import cached_property

from engine.checks import InputError
from portfolio.readers.numbers import is_missing, is_number
from portfolio.readers.options import LIST_MARK, ReadOptions
from portfolio.readers.table import Sheet, squash

# Patterns match a whole header, normalised and without spaces, so that letter case and word
# breaks make no difference. Each field lists them best first.
_THING = (
    r"(building|bldg|property|facility|site|asset|premises?|school|gebaude|gebaeude|liegenschafts?|"
    r"objekt|einrichtung|batiment|equipement|etablissement|edificio|inmueble|immobile|instalacion|"
    r"gebouw|pand|budov[ay]|budynek|budynku|obiektu?|objektu|byggnad|bygning|fastighet)"
)
_OF = r"(of|du|de|del|dell|do|da|des|dela|van)?"
_NAME = r"(name|nom|nombre|nome|naam|nazev|nazov|nazwa|namn|navn|bezeichnung|denomina\w+|libelle)"
_TYPE = r"(type|typ|tipo|tipologia|typologie|category|categorie|categoria|kategorie|art|class)"
_ID = r"(id|identifier|identifiant|ref|reference|code|codigo|codice|number|no|nr|nummer|numero)"
ELECTRICITY = r"(ele[ck]tr|elettr|eletri|elec|strom|elforbru|sahko|villamos|электр)"
_AREA = (
    r"(area|flache|flaeche|surface|superficie|oppervlak|plocha|powierzchnia|sqft|squarefe?e?t|"
    r"squarefoot|squaremet|sqm)"
)
_ROOF = r"(roof|dach|toit|cubierta|tejado|tetto|copertura|telhado|cobertura|dak|strech)"
_COST = r"(cost|spend|kosten|cout|depense|facture|gasto|importe|spesa|custo|naklady|koszt|bill)"
_FIELDS = {
    "name": (
        rf"{_THING}{_NAME}|{_NAME}{_OF}{_THING}",
        _NAME,
        rf"{_THING}|operation(name)?|(location|project|account|place)name|standort",
        r"location|description|title",
    ),
    "reference": (
        r"(portfoliomanager|espm|pm)(property)?id|propertyid",
        rf"(ose)?{_THING}{_ID}|{_ID}{_OF}{_THING}|uprn|egid",
        r"id|ref|reference|identifiant|code|codigo|codice",
        r"(?!.*(parent|custom))\w+(building|property|facility)id",
    ),
    "address": (
        rf"(street|full|service|{_THING})?(address|adresse?|anschrift|direccion|indirizzo|morada|"
        r"endereco|adresa|adress)(1|line1)?",
        r"street|strasse|rue|ulice|ulica",
    ),
    "use_type": (
        r"usetype|primary(property|building)?(use)?type(selfselected)?|propertytypeselfselected",
        r"(epa|largest|primary|main)?(property|building|facility)?use(type)?|(primary)?prop(erty)?type\w*"
        r"|operationtype|\w*nutzung(sart)?|usage|uso|destinazione(duso)?|destination|fonction|"
        r"function|functie|gebruik\w*|vyuziti|ucel|funkcja",
        rf"{_THING}{_TYPE}|{_TYPE}{_OF}({_THING}|use|usage|uso)|{_TYPE}|sector",
    ),
    "latitude": (
        r"\w{0,8}(latitude?|latitudine)\w{0,14}|lat(deg|dd)?|\w*breite(ngrad)?",
        r"y(coord(inate)?)?",
    ),
    "longitude": (
        r"\w{0,8}(longitude?|longitudine)\w{0,14}|(lon|long|lng)(deg|dd)?|\w*lange(ngrad)?",
        r"x(coord(inate)?)?",
    ),
    "coordinates": (
        r"\w*(coord|koordin|latlon|latlng|lonlat|longlat|geom|geopoint|geoloc|georef|gps|wkt)\w*|"
        r"latitudelongitude|longitudelatitude",
        r"\w*(location|position|ubicacion|localisation|standort|point)\d?",
    ),
    "floor_area_m2": (
        r"(property)?(gfatotal|total(gross)?floorarea|totalgfa)(m2|ft2|sf|sqft|sqm)?",
        r"(?!.*(parking|largest|foruse|listof|unit|alert|eui|intensity|kwh|btu|per(sq|m2|ft)))"
        r"\w*(floorarea|floorspace|indoorspace|gfa|grossarea|buildingarea|internalarea|grundflache|"
        r"geschossflache|nutzflache|bezugsflache|plancher|construida|vloeropp)\w*|"
        r"(bgf|ngf|nrf|ebf|gia|bvo|shon|gsf)(m2|qm|ft2)?",
        rf"(total|gross|building|bldg|gesamt|gebaude)?{_AREA}(age|e?rs|res|te|total\w?|utile?|lorda|"
        r"chauffee|uzytkowa)?(in|en)?(m2|ft2|sf|sqft|sqm|qm|mq|squarefeet|squaremet\w+)?|"
        r"(building)?size(m2|ft2|sf|sqft|sqm)|m2|ft2",
    ),
    "roof_area_m2": (rf"(?!.*unit)(\w*{_ROOF}\w*({_AREA}|m2|ft2)|\w*{_AREA}\w*{_ROOF})\w*",),
    "floors": (
        r"(number|no|num|nombre|numero|anzahl|aantal|pocet|liczba)?(of|de|d|di|der)?(floors|stories|"
        r"storeys|geschosse|etagen|stockwerke|etages|niveaux|plantas|pisos|piani|verdiepingen|"
        r"podlazi|kondygnacji)(count)?",
    ),
    "size_kw": (r"(pv|solar|system|array){0,2}size(kwp?|kwdc)|(pv|solar)\w*kwp?|\w*(kwp|kwc)",),
    "tilt_deg": (rf"({_ROOF}|array|pv)?(tilt|neigung|inclinaison|inclinacion)(deg|degrees|grad)?",),
    "azimuth_deg": (rf"({_ROOF}|array|pv)?(azimuth?|acimut)(deg|degrees|grad)?",),
    "tariff": (rf"({ELECTRICITY}\w*)?(tariff?a?|tarief|taryfa|rateschedule|ratename|ratecode)",),
    "peak_kw": (r"\w*(peak|max|demand|spitze|hochstlast|pointe)\w*kw|peakdemand",),
    "annual_cost": (
        rf"(?!.*(per(kwh|sq|m2|ft)|kwh|intensity|unit|m2|ft2|month))"
        rf"(\w*{ELECTRICITY}\w*{_COST}|\w*{_COST}\w*{ELECTRICITY})\w*",
        rf"(annual|yearly|jahres)?{_COST}s?(annuel|anual|annuo)?(usd|eur|gbp|cad)?",
    ),
    "department": (
        r"(city|owning|managing|responsible)?(department|dept|agency|division|directorate)(name)?|"
        r"abteilung|amt|fachbereich|direction|departamento|dipartimento|afdeling|odbor|wydzial",
    ),
    "year": (
        r"(data|report|reporting|calendar|fiscal|financial|benchmark\w*|consumption|energy)?year|fy|"
        r"(berichts|verbrauchs|abrechnungs)?jahr|annee(de)?(consommation|reference)?|exercice|"
        r"ano|anno|ejercicio|jaar|rok|ar",
        r"(year|period)end(ing)?(date)?|reportingperiod|period|periode",
    ),
    "fuel": (
        r"(fuel|energy|utility|commodity|meter|service|resource)(type|source)?|energietrager|"
        r"energieart|medium|fluide|(typed)?energie|(tipode)?energia|vettore\w*|sparte",
    ),
    "area_unit": (rf"\w*({_AREA}|gfa)\w*units?|units?of(floor)?area",),
    "energy_unit": (
        rf"\w*({ELECTRICITY}|usage|consumption|energy)\w*(units?|uom)",
        r"units?|uom|unitofmeasure|einheit|unite|unidad|unita|eenheid",
    ),
}
_COMPILED = {field: [re.compile(each) for each in tiers] for field, tiers in _FIELDS.items()}
COLUMN_NAMES = (*_FIELDS, "annual_kwh")


@dataclass(frozen=True, kw_only=True, eq=False)
class ListTable:
    """A sheet's rows under its header, with the candidates for each field, best first."""

    sheet: Sheet
    header_index: int
    headers: list[str]
    candidates: dict[str, list[int]]
    rows: list[list[str]]
    row_numbers: list[int]

    @cached_property
    def squashed(self) -> list[str]:
        return [squash(header) for header in self.headers]

    def index(self, field: str) -> int | None:
        return next(iter(self.candidates.get(field, ())), None)

    def cells(self, index: int | None) -> list[str]:
        return [""] * len(self.rows) if index is None else [row[index] for row in self.rows]

    def texts(self, index: int | None) -> list[str]:
        """Return a column on single lines, with "" for every way of saying "no value"."""
        cells = self.cells(index)
        tidy = {cell: "" if is_missing(cell) else _tidy(cell) for cell in set(cells)}
        return [tidy[cell] for cell in cells]

    def named(self, header: str) -> int:
        """Return the column that a person named in an option."""
        if header in self.headers:
            return self.headers.index(header)
        if squash(header) not in self.squashed:
            listed = ", ".join(each for each in self.headers[:60] if each)
            raise InputError(f'The file has no column "{header}". Its columns are: {listed}.')
        return self.squashed.index(squash(header))


def _tidy(cell: str) -> str:
    """Put text on one line, and take off the ".0" that exports add to an id."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f]|(?<=\d{3})[.,]0$", " ", cell).split())


def match_headers(headers: list[str]) -> dict[str, list[int]]:
    """Return the columns that could hold each field, best first."""
    squashed = [squash(header) for header in headers[:500]]
    found = {
        field: list(
            dict.fromkeys(
                index
                for pattern in tiers
                for index, header in enumerate(squashed)
                if header and pattern.fullmatch(header)
            )
        )
        for field, tiers in _COMPILED.items()
    }
    return {field: indexes for field, indexes in found.items() if indexes}


def header_score(row: list[str], options: ReadOptions) -> int:
    """Count what a row names, if it could head a list: it must name or locate its buildings."""
    fields = set(match_headers(row))
    squashed = {squash(cell) for cell in row[:500]}
    fields |= {field for field, header in options.columns.items() if squash(header) in squashed}
    if any(re.search(rf"{ELECTRICITY}|[kmg]wh|verbrauch|consum|consom", h) for h in squashed):
        fields.add("annual_kwh")
    if not fields & {"name", "reference", "address"} or sum(map(bool, row)) < 2:
        return 0
    return len(fields)


def find_table(sheet: Sheet, options: ReadOptions) -> ListTable | None:
    """Find the header row, joining a row of units to it, and return the table beneath."""
    scores = [header_score(row, options) for row in sheet.rows[:40]]
    if max(scores) < 2:
        return None
    header_index = scores.index(max(scores))
    headers = [" ".join(cell.split()) for cell in sheet.rows[header_index]]
    start = header_index + 1
    if start < len(sheet.rows) and _is_units_row(sheet.rows[start]):
        units = sheet.rows[start]
        headers = [f"{header} {unit}".strip() for header, unit in zip(headers, units, strict=True)]
        start += 1
    table = ListTable(
        sheet=sheet,
        header_index=header_index,
        headers=headers,
        candidates=match_headers(headers),
        rows=sheet.rows[start:],
        row_numbers=sheet.row_numbers[start:],
    )
    for field, header in options.columns.items():
        if field not in COLUMN_NAMES:
            raise InputError(f'A list has no field "{field}". Use: {", ".join(COLUMN_NAMES)}.')
        several = field == "annual_kwh" and header not in headers
        named = header.split(LIST_MARK) if several else [header]
        table.candidates[field] = [table.named(each) for each in named if each]
    return table


def _is_units_row(row: list[str]) -> bool:
    unit = re.compile(r"(in)?([kmg]wh|kbtu|mmbtu|[mg]j|m2|ft2|sqft|sqm)(a|y|yr|year|jahr|an)?")
    if any(map(is_number, row)) or any(len(cell) > 12 for cell in row):
        return False
    return any(unit.fullmatch(squash(cell)) for cell in row) and not row[0].isalpha()


def holds_bills(sheet: Sheet) -> bool:
    """Say whether a sheet is that of the bills in a Portfolio Manager download."""
    return header_with(sheet, "metertype", "startdate", "enddate") is not None


def header_with(sheet: Sheet, *wanted: str) -> list[str] | None:
    headers = ([squash(cell) for cell in row[:100]] for row in sheet.rows[:12])
    return next((header for header in headers if set(wanted) <= set(header)), None)
