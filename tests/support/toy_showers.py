"""Tables of fitted showers that follow a known law, made without any counter or fit."""

import numpy as np
import pandas as pd

RHO35, INDEX, A1, A2 = TRUTH = (1.3, 0.89, 0.5, -1.1)
OPTIONS = {"energy_resolution": 0.2, "spectral_index": 3.0}


def law(energy_eev, zenith_deg):
    x = np.cos(np.radians(zenith_deg)) ** 2 - np.cos(np.radians(35)) ** 2
    return RHO35 * energy_eev**INDEX * (1 + A1 * x + A2 * x**2)


def toy_showers(seed, count=2000, *, runs=1, area_m2=50.0, mean=law):
    """Return showers above 10^17.5 eV, with smeared energies, a scatter of 20% and Poisson noise.

    The energies are drawn and smeared one by one, so the table knows nothing of the formula for M.
    """
    rng = np.random.default_rng(seed)
    sigma = OPTIONS["energy_resolution"]
    true_eev = 0.1 * rng.random(15 * count) ** (1 / (1 - OPTIONS["spectral_index"]))
    measured_eev = true_eev * rng.lognormal(-(sigma**2) / 2, sigma, len(true_eev))
    kept = np.flatnonzero((measured_eev > 10**-0.5) & (measured_eev < 10))[:count]
    zenith_deg = np.degrees(np.arcsin(np.sqrt(rng.uniform(0, 0.5, count))))
    density = mean(true_eev[kept], zenith_deg) * rng.lognormal(-0.02, 0.2, count)
    exposure_m2 = area_m2 * np.cos(np.radians(zenith_deg))
    return pd.DataFrame(
        {
            "run": 1 + np.arange(count) * runs // count,
            "event": np.arange(count),
            "energy_eev": measured_eev[kept],
            "zenith_deg": zenith_deg,
            "density_per_m2": rng.poisson(density * exposure_m2) / exposure_m2,
        }
    )
