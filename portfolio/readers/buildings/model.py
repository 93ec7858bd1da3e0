"""What a building list holds once read."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from portfolio.readers.options import RowProblem

if TYPE_CHECKING:
    from portfolio.readers.meters import MeterFile


@dataclass(frozen=True, slots=True, kw_only=True)
class BuildingRow:
    """One building. Whatever the file does not say is None."""

    row: int
    name: str
    reference: str | None = None
    address: str | None = None
    use_type: str
    use_type_text: str | None = None
    use_type_guessed: bool = False
    annual_kwh: float | None = None  # As written, so it may be zero or negative.
    latitude: float | None = None
    longitude: float | None = None
    floor_area_m2: float | None = None
    floors: int | None = None
    roof_area_m2: float | None = None
    size_kw: float | None = None
    tilt_deg: float | None = None
    azimuth_deg: float | None = None
    tariff: str | None = None
    peak_kw: float | None = None
    annual_cost: float | None = None
    department: str | None = None
    year: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class BuildingList:
    """The buildings of a file. A row in `problems` is not among `buildings`."""

    buildings: tuple[BuildingRow, ...]
    problems: tuple[RowProblem, ...]
    warnings: tuple[str, ...]
    columns: dict[str, str]  # Our name for it: the file's header.
    headers: tuple[str, ...]
    sheet: str
    energy_unit: str | None
    area_unit: str | None
    meters: "MeterFile | None" = None  # The bills that came in the same workbook.

    @property
    def annual_kwh(self) -> float:
        return sum(building.annual_kwh or 0.0 for building in self.buildings)
