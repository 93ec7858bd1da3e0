"""A PV project's losses: those entered, and a screening's defaults for the rest."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.pv_system import HEAT_LOSS_W_M2_K, MODULES, Cable, ModuleType, PvLosses
from engine.snow import has_snow, snow_basis
from engine.weather import Weather
from portfolio.common import formatting
from portfolio.screening.case import Case
from portfolio.screening.provenance import NONE_ENTERED, Provenance
from records.shapes import parse

# The defaults of PVWatts, 14.1% in all: Dobos (2014), PVWatts Version 5 Manual, as pvlib's
# `pvwatts_losses` gives them. Its 2% for wiring is split here between the two sides.
TYPICAL_FRACTIONS = {
    "soiling": 0.02,
    "tolerance": 0.01,
    "mismatch": 0.02,
    "connections": 0.005,
    "dc_cable": 0.015,
    "ac_cable": 0.005,
    "availability": 0.03,
}
TYPICAL_SHADING_FRACTION = 0.03
TYPICAL_LIGHT_INDUCED_FRACTION = 0.015
# PVWatts' cells run 29 K above the air on a roof and 25 K on an open rack, which has 29 W/m2K.
TYPICAL_ROOF_HEAT_LOSS_W_M2_K = 25.0

_MINIMAL = PvLosses()
_AS_PVWATTS = "As in PVWatts."


@dataclass(frozen=True, kw_only=True)
class LossDefaults:
    """Which defaults fill a project's empty losses: the `typical` ones, or the engine's own."""

    case: Case
    typical: bool

    @property
    def _itemised(self) -> bool:
        project: Any = self.case.project
        return self.typical and project.system_loss_fraction is None

    @property
    def roof_heat_loss_w_m2_k(self) -> float:
        return TYPICAL_ROOF_HEAT_LOSS_W_M2_K if self.typical else HEAT_LOSS_W_M2_K["roof"]

    def shading_fraction(self, notes: Provenance) -> float:
        default, why = (0.0, NONE_ENTERED)
        if self._itemised:
            default, why = TYPICAL_SHADING_FRACTION, "By trees and buildings, as in PVWatts."
        return notes.resolve(self.case.project, "shading_loss_fraction", default, why)

    def losses(self, weather: Weather, module_type: ModuleType, notes: Provenance) -> PvLosses:
        project: Any = self.case.project
        snow = self._snow_fraction(weather, notes)
        if project.system_loss_fraction is not None:
            total = notes.resolve(project, "system_loss_fraction")
            return PvLosses(total_fraction=total, snow_fraction=snow)
        losses: dict[str, Any] = {}
        for name in TYPICAL_FRACTIONS:
            if name.endswith("cable") and (data := getattr(project, name)):
                losses[name] = cable = parse(Cable, data)
                value = f"{cable.length_m:g} m of {cable.area_mm2:g} mm² {cable.conductor}"
                notes.add(name, f"{name[:2].upper()} cable", value, "entered")
            else:
                losses[f"{name}_fraction"] = self._item_fraction(name, notes)
        light_induced = self._light_induced_fraction(module_type, notes)
        return PvLosses(**losses, light_induced_fraction=light_induced, snow_fraction=snow)

    def _item_fraction(self, name: str, notes: Provenance) -> float:
        project, column = self.case.project, f"{name}_loss_fraction"
        if self.typical:
            return notes.resolve(project, column, TYPICAL_FRACTIONS[name], _AS_PVWATTS)
        minimal = getattr(_MINIMAL, f"{name}_fraction") or None
        if minimal and self.case.scenario.minimal_pv_losses and getattr(project, column) is None:
            notes.add_field(type(project), column, minimal, "entered", "By the scenario.")
            return minimal
        return notes.resolve(project, column, minimal) or 0.0

    def _light_induced_fraction(self, module_type: ModuleType, notes: Provenance) -> float:
        """A first-year loss, entered or the module type's, is this same loss."""
        entered = self.case.layer("first_year_loss_fraction").first_year_loss_fraction
        if not self.typical or entered is not None or MODULES[module_type].first_year_loss_fraction:
            return 0.0
        notes.add(
            "light_induced_loss_fraction",
            "Light-induced degradation",
            partial(formatting.percent, TYPICAL_LIGHT_INDUCED_FRACTION, 1),
            "assumed",
            f"{_AS_PVWATTS} An extra loss in year 1, if entered, replaces it.",
        )
        return TYPICAL_LIGHT_INDUCED_FRACTION

    def _snow_fraction(self, weather: Weather, notes: Provenance) -> float | None:
        """As in PVWatts, a total loss holds an allowance for snow but not the weather's record."""
        entered = notes.resolve(self.case.project, "snow_loss_fraction")
        if entered is not None or not self.typical:
            return entered or 0.0
        basis, note = snow_basis(weather), partial(notes.add, "snow", "Snow loss")
        if basis != "temperature":
            record = "snow depth" if basis == "depth" else basis
            found = "Modelled hour by hour" if has_snow(weather) else "None"
            note(found, "measured", f"From the weather's {record}.")
            return None
        if not has_snow(weather):
            return 0.0
        if self._itemised:
            note("From temperature and tilt", "assumed", "The weather holds no record of snow.")
            return None
        why = "Winters here are below freezing. If the total leaves snow out, enter a snow loss."
        note("Within the total system loss", "assumed", why)
        return 0.0
