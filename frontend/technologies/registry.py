"""Each kind of project's form, under its key in the registry of technologies."""

from typing import Any, NamedTuple

from frontend.technologies.efficiency import EfficiencyForm
from frontend.technologies.lighting.forms import LightingForm
from frontend.technologies.plant import PlantForm
from frontend.technologies.pv import ProjectForm


class FormPage(NamedTuple):
    form: Any
    template: str = "common/form.html"


_PLANT = FormPage(PlantForm, "technologies/plant_form.html")
FORM_PAGES = {
    "pv": FormPage(ProjectForm, "technologies/pv_form.html"),
    "wind": _PLANT,
    "hydro": _PLANT,
    "other": _PLANT,
    "lighting": FormPage(LightingForm),
    "efficiency": FormPage(EfficiencyForm),
}
