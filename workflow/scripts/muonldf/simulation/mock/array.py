"""The array of a mock observatory: where its modules lie, and what is wrong with them.

A *station* is a ring of *modules* around a point of a triangular grid, and a module is a row of
scintillator *strips* (segments). A *dead* strip gives neither pulses nor charge. A *hot* strip
works, but has far more noise than the others.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from muonldf.simulation.layout import grid_positions
from muonldf.simulation.mock.random_streams import scatter, stream
from muonldf.simulation.mock.settings import Observatory

_FIRST_STATION = 101


class MockArray(NamedTuple):
    """An array as its experiment knows it, and the truth that a calibration should find.

    The simulation reads these tables, so an edited copy gives a run in which a module has changed.
    """

    # A row a module: station, module, x_m, y_m, and strip_azimuth_deg, anticlockwise from x.
    table: pd.DataFrame
    # A row a module: station, module, module_noise_hits, corner_clipping, corner_clipping_slope
    # and charge_gain. The noise is that of all strips, as if none were dead or hot.
    modules: pd.DataFrame
    # A row a faulty strip: station, module, segment (from 0), and fault, "dead" or "hot".
    mask: pd.DataFrame


def _draw_table(observatory: Observatory, rng: np.random.Generator) -> pd.DataFrame:
    """Draw the modules' places and directions. Each station is turned by a random angle."""
    middles = grid_positions("triangular", observatory.spacing_m, observatory.rings)
    station = np.repeat(np.arange(len(middles)), observatory.modules)
    module = np.tile(np.arange(observatory.modules), len(middles))
    turn_deg = rng.uniform(0, 180, len(middles))[station]

    # Even steps around the ring keep the modules' mean at the middle of the station.
    bearing = np.radians(turn_deg + 360 * module / observatory.modules)
    offset_m = observatory.module_offset_m if observatory.modules > 1 else 0.0
    # Every second module lies across its neighbours.
    strip_azimuth_deg = (turn_deg + 90 * (module % 2)) % 180
    columns = {
        "station": _FIRST_STATION + station,
        "module": 1 + module,
        "x_m": np.round(middles[station, 0] + offset_m * np.cos(bearing), 2),
        "y_m": np.round(middles[station, 1] + offset_m * np.sin(bearing), 2),
        "strip_azimuth_deg": np.round(strip_azimuth_deg, 1),
    }
    return pd.DataFrame(columns)


def _draw_modules(
    observatory: Observatory, rng: np.random.Generator, ids: pd.DataFrame
) -> pd.DataFrame:
    """Draw the noise and the gain of each of the modules that `ids` lists."""
    relative_noise = scatter(rng, observatory.noise_spread, len(ids))
    relative_gain = scatter(rng, observatory.gain_spread, len(ids))
    return ids.assign(
        module_noise_hits=observatory.module_noise_hits * relative_noise,
        corner_clipping=float(observatory.corner_clipping),
        corner_clipping_slope=float(observatory.corner_clipping_slope),
        charge_gain=observatory.charge_gain * relative_gain,
    )


def _draw_mask(
    observatory: Observatory, rng: np.random.Generator, ids: pd.DataFrame
) -> pd.DataFrame:
    """Draw the faulty strips of the modules that `ids` lists."""
    lot = rng.random((len(ids), observatory.strips_in_module))
    is_dead = lot < observatory.dead_share
    is_hot = lot >= 1 - observatory.hot_share
    row, segment = np.nonzero(is_dead | is_hot)
    fault = np.where(is_dead[row, segment], "dead", "hot")
    return ids.iloc[row].reset_index(drop=True).assign(segment=segment, fault=fault)


def draw_array(observatory: Observatory, seed: int) -> MockArray:
    """Draw an observatory's array, which all runs of that seed share."""
    table = _draw_table(observatory, stream("layout", seed))
    ids = table[["station", "module"]]
    return MockArray(
        table=table,
        modules=_draw_modules(observatory, stream("modules", seed), ids),
        mask=_draw_mask(observatory, stream("faults", seed), ids),
    )
