"""Templates interpolated to any zenith and energy."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import ROOT, template, template_of
from muonldf import InputError, Ldf
from muonldf.cell import Cell
from muonldf.files.provenance import provenance
from muonldf.templates.delays import median_delay
from muonldf.templates.grid import TemplateGrid, shipped_grid
from muonldf.templates.shipped import GRID, load_profile
from muonldf.templates.sources import SHIPPED, SHIPPED_FILE

ZENITHS = (0, 30, 45)
ENERGIES = (17.5, 18, 19)


def cos_squared(zenith):
    return np.cos(np.radians(zenith)) ** 2


def made_up(ln_density, zeniths=ZENITHS, lg_energies=ENERGIES):
    """Return templates of iron whose density at 450 m follows a function of lg E and zenith."""
    return [
        replace(
            template(),
            cell=Cell("mine", "iron", zenith, lg_energy),
            density0=np.exp(ln_density(lg_energy, zenith)),
            beta=2 + cos_squared(zenith) + 0.1 * (lg_energy - 18),
        )
        for zenith in zeniths
        for lg_energy in lg_energies
    ]


def power_law(lg_energy, zenith):
    return 0.9 * np.log(10) * (lg_energy - 18) + 2 * cos_squared(zenith) - cos_squared(zenith) ** 2


def shipped_template(*values):
    cell = Cell(SHIPPED, *values)
    profile = load_profile(cell, {}, [str(ROOT / SHIPPED_FILE)])
    return template_of(cell, profile)


@pytest.mark.parametrize("values", [("iron", 0, 17.5), ("proton", 30, 18.25), ("iron", 45, 19)])
def test_a_cell_of_the_grid_is_the_workflows_template(values):
    primary, zenith, lg_energy = values
    grid = shipped_grid(ROOT / SHIPPED_FILE)[primary]
    expected = shipped_template(*values)
    distances = np.array([120, 450, 1400])
    assert grid.density(lg_energy, zenith) == pytest.approx(expected.density0)
    assert grid.density(lg_energy, zenith, distances) == pytest.approx(expected.density(distances))
    medians = grid.delays_ns(lg_energy, zenith, distances, 0.5)
    assert medians == pytest.approx(median_delay(expected.profile, distances), rel=0.02)
    assert grid.extrapolations(lg_energy, zenith) == []


def test_a_power_law_is_followed_between_and_beyond_the_energies():
    grid = TemplateGrid(made_up(power_law))["iron"]
    lg_energy = np.array([16.8, 17.6, 18.7, 19.6])[:, None]
    zenith = np.array([12, 35])
    density0, beta = grid.ldf_parameters(lg_energy, zenith)
    assert np.log(density0) == pytest.approx(power_law(lg_energy, zenith))
    assert beta == pytest.approx(2 + cos_squared(zenith) + 0.1 * (lg_energy - 18))


def test_the_index_beyond_the_energies_is_that_of_all_of_them():
    values = {17.5: 0.0, 18: 1.2, 19: 3.0}
    grid = TemplateGrid(made_up(lambda lg_energy, _: values[lg_energy]))["iron"]
    slope = np.polyfit(list(values), list(values.values()), 1)[0]
    assert np.log(grid.density([17, 17.75, 20], 30)) == pytest.approx([-slope / 2, 0.6, 3 + slope])


def test_beyond_the_zeniths_the_tangent_is_followed():
    grid = TemplateGrid(made_up(power_law))["iron"]
    # At 45 degrees the slope in cos^2 is 1, and cos^2 falls by 0.25 up to 60 degrees.
    assert np.log(grid.density(18, 60)) == pytest.approx(power_law(18, 45) - 0.25)


def test_two_zeniths_are_joined_by_a_line():
    grid = TemplateGrid(made_up(power_law, zeniths=(0, 45)))["iron"]
    assert np.log(grid.density(18, 30)) == pytest.approx((power_law(18, 0) + power_law(18, 45)) / 2)


def test_a_template_at_35_degrees_is_predicted_from_the_others():
    grid = TemplateGrid(template(zenith=float(zenith)) for zenith in ZENITHS)["iron"]
    direct = template(zenith=35.0)
    assert grid.density(18, 35) == pytest.approx(direct.density0, rel=0.01)
    assert grid.delays_ns(18, 35, 450, 0.5) == pytest.approx(
        median_delay(direct.profile, 450)[0], rel=0.05
    )


def test_delays_rise_with_probability_and_stay_beyond_the_energies():
    grid = shipped_grid(ROOT / SHIPPED_FILE)["proton"]
    probability = np.linspace(0, 1, 50)
    at_lowest = grid.delays_ns(min(GRID[2]), 20, 600, probability)
    assert np.all(np.diff(at_lowest) > 0)
    assert np.array_equal(grid.delays_ns(16.5, 20, 600, probability), at_lowest)


def test_extrapolations_are_named():
    grid = TemplateGrid(made_up(power_law))["iron"]
    assert grid.extrapolations([17, 18], [35, 50]) == [
        "model 'mine', iron: the density is extrapolated from lg E 17.5 down to 17",
        "model 'mine', iron: the density is extrapolated from zenith 45 up to 50",
    ]


def test_saved_templates_give_the_same_grid(tmp_path):
    templates = made_up(power_law)
    for number, one in enumerate(templates):
        one.save(tmp_path / f"{number}.nc", provenance({}, {}, 1))
    loaded = TemplateGrid.load(tmp_path.iterdir())["iron"]
    direct = TemplateGrid(templates)["iron"]
    assert loaded.density(18.2, 35, 800) == direct.density(18.2, 35, 800)
    assert loaded.delays_ns(18.2, 35, 800, 0.3) == direct.delays_ns(18.2, 35, 800, 0.3)


def test_what_the_templates_cannot_tell_is_refused():
    templates = made_up(power_law)
    with pytest.raises(InputError, match="no template at zenith 45, lg E 19"):
        TemplateGrid(templates[:-1])
    with pytest.raises(InputError, match="same zenith and energy"):
        TemplateGrid([*templates, templates[0]])
    with pytest.raises(InputError, match="one model, and has mine, transport"):
        TemplateGrid([*templates, template()])
    with pytest.raises(InputError, match="differ in the LDF"):
        TemplateGrid([*templates[1:], replace(templates[0], ldf=Ldf(reference_m=600))])
    with pytest.raises(InputError, match="no templates of proton, only of iron"):
        TemplateGrid(templates)["proton"]
    with pytest.raises(InputError, match="all templates are at zenith 30"):
        TemplateGrid(made_up(power_law, zeniths=[30]))["iron"].density(18, 35)
    with pytest.raises(InputError, match="all templates are at lg E 18"):
        TemplateGrid(made_up(power_law, lg_energies=[18]))["iron"].density(18.5, 35)
