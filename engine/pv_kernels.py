"""The compiled loops of the PV simulation. Tests compare them with pvlib's functions."""

import math

import numpy as np
from numba import njit

from engine.checks import Floats

# Martin and Ruiz's angular loss coefficient, and their two fit coefficients for diffuse light.
_ANGULAR_LOSS = 0.16
_FIT_1, _FIT_2 = 0.4244, 0.5 * _ANGULAR_LOSS - 0.154
_ABSORPTION = 0.9  # PVsyst's absorption coefficient.
_RATED_CELL_C = 25.0
_HORIZON_BAND = math.radians(6.5)  # The height of the band that the Perez sky brightens.
_FRONT_ROW_FRACTION = 0.1  # An assumption: ten rows, of which nothing shades the first.


@njit(cache=True)
def array_power(
    light: tuple[Floats, Floats, Floats, Floats, Floats, Floats, Floats],
    tilt_deg: Floats,
    azimuth_deg: Floats,
    albedo: float,
    row_pitch: float,
    unshaded_fraction: float,
    heat_loss_w_m2_k: float,
    efficiency_fraction: float,
    temperature_coefficient_per_k: float,
    size_kw: float,
    stages_kw: Floats,
) -> None:
    """Add to the rows of `stages_kw` the nominal power, and that after each of four losses.

    Those are row shading, other shading, reflection and heat. The angles hold a value for each
    hour of `light`, or a single one for a fixed array. `row_pitch` is in module lengths, and 0
    without rows. Rows have no ends, and lose power in proportion to the light that they lose.
    """
    direction, ghi, dni, circumsolar, isotropic, horizon, air_c = light
    kw_per_w_m2 = size_kw / 1000
    warming = _ABSORPTION * (1 - efficiency_fraction) / heat_loss_w_m2_k
    iam_scale = 1 / (1 - math.exp(-1 / _ANGULAR_LOSS))
    east = north = up = upright = sky_iam = ground_iam = sky_view = ground_view = horizon_view = 0.0
    for hour in range(len(ghi)):
        if hour < len(tilt_deg):
            slope, bearing = math.radians(tilt_deg[hour]), math.radians(azimuth_deg[hour])
            up, upright = math.cos(slope), math.sin(slope)
            east, north = upright * math.sin(bearing), upright * math.cos(bearing)
            sky_iam, ground_iam = _diffuse_iam(math.pi - slope), _diffuse_iam(slope)
            # Hottel's crossed strings: how much of the sky, and of the ground, a row sees.
            sky_view = (1 + row_pitch - math.hypot(row_pitch - up, upright)) / 2
            ground_view = (1 + row_pitch - math.hypot(row_pitch + up, upright)) / 2
            masked = math.atan2(upright / 2, row_pitch - up / 2)  # From the middle of a row.
            horizon_view = upright * max(1 - masked / _HORIZON_BAND, 0.0)
        cosine = direction[hour, 0] * east + direction[hour, 1] * north + direction[hour, 2] * up
        cos_aoi = min(max(cosine, 0.0), 1.0)
        diffuse = isotropic[hour] * (1 + up) / 2 + horizon[hour] * upright
        sky = max(circumsolar[hour] * cos_aoi + diffuse, 0.0)
        diffuse = max(diffuse, 0.0)
        direct = dni[hour] * cos_aoi + sky - diffuse
        ground = ghi[hour] * albedo * (1 - up) / 2
        poa = open_poa = direct + diffuse + ground
        if row_pitch and upright:
            # A row can catch no more beam than falls on its own strip of ground.
            strip, behind = row_pitch * direction[hour, 2], 1 - _FRONT_ROW_FRACTION
            if cos_aoi > strip:
                direct -= behind * direct * (1 - strip / cos_aoi)
            seen = max(isotropic[hour] * sky_view + horizon[hour] * horizon_view, 0.0)
            diffuse -= behind * max(diffuse - seen, 0.0)
            sunlit = 1 - abs(cosine) / strip if strip > abs(cosine) else 0.0
            ground -= behind * (ground - ghi[hour] * albedo * ground_view * sunlit)
            poa = direct + diffuse + ground

        direct_iam = (1 - math.exp(cos_aoi * (-1 / _ANGULAR_LOSS))) * iam_scale
        effective = direct * direct_iam + diffuse * sky_iam + ground * ground_iam
        absorbed_kw = effective * unshaded_fraction * kw_per_w_m2
        above_rating_k = air_c[hour] + poa * unshaded_fraction * warming - _RATED_CELL_C
        stages_kw[0, hour] += open_poa * kw_per_w_m2
        stages_kw[1, hour] += poa * kw_per_w_m2
        stages_kw[2, hour] += poa * kw_per_w_m2 * unshaded_fraction
        stages_kw[3, hour] += absorbed_kw
        stages_kw[4, hour] += absorbed_kw * (1 + temperature_coefficient_per_k * above_rating_k)


@njit(inline="always")
def _diffuse_iam(span: float) -> float:
    """Return the diffuse incidence angle modifier (IAM) for a view `span` radians wide.

    Reference: Martin and Ruiz (2005), as `pvlib.iam.martin_ruiz_diffuse` gives it.
    """
    if span < 1e-4:  # The formula is 0 / 0 at zero, where there is no irradiance anyway.
        return 0.0
    term = math.sin(span) + (span - math.sin(span)) / (1 - math.cos(span))
    return 1 - math.exp(-(_FIT_1 + _FIT_2 * term) * term / _ANGULAR_LOSS)


@njit(cache=True, fastmath={"reassoc", "nnan"})
def apply_losses(power_kw: Floats, stages: Floats) -> Floats:
    """Apply each stage's loss to `power_kw` in place, and return the energy left after each.

    A stage is an efficiency, a further fractional loss per kW carried, and a limit in kW.
    """
    totals_kwh = np.empty(len(stages))
    for stage in range(len(stages)):
        efficiency, lost_per_kw, limit_kw = stages[stage, 0], stages[stage, 1], stages[stage, 2]
        total = 0.0
        for hour in range(len(power_kw)):
            left = min(power_kw[hour] * (efficiency - lost_per_kw * power_kw[hour]), limit_kw)
            power_kw[hour] = left
            total += left
        totals_kwh[stage] = total
    return totals_kwh
