"""Writing netCDF files."""

import os

import pytest

from muonldf.files import netcdf


def test_a_half_written_file_never_has_its_name(tmp_path):
    with pytest.raises(KeyboardInterrupt), netcdf.creating(tmp_path / "fits.nc"):
        assert not (tmp_path / "fits.nc").exists()
        raise KeyboardInterrupt
    assert not os.listdir(tmp_path)
