"""A key in the wrong part of a config is told where it belongs."""

import pytest

from muonldf.config.study import checked_settings
from muonldf.errors import InputError


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("lg_energy_range", "belongs under 'measurement', so"),
        ("efficiency", "belongs under 'measurement.fit' or 'measurement.errors', so"),
        ("reference_m", "belongs under 'measurement.fit.ldf', so"),
        ("lg_energys", "did you mean 'lg_energies'"),
    ],
)
def test_a_measurement_s_key_at_the_top_level_is_told_its_place(key, hint):
    with pytest.raises(InputError, match=f"config key '{key}': .*{hint}"):
        checked_settings({"measurement": {}, key: 1})
