from dataclasses import replace

import numpy as np
import pytest

from helpers import POSITIONS, fitted, template, template_of
from muonldf import InputError
from muonldf.detector import Counter
from muonldf.simulation.sampler import sample_events
from muonldf.templates import export, tables
from muonldf.templates.delays import delay_quantiles, median_delay

KEY = "primary,lg_energy,zenith_deg,distance_m"
LDF = f"{KEY},density_per_m2\nFe,18,30,200,12\n56,18.0,30,450,2\nIron,18,30,1000,0.15\n"
TIMES = f"{KEY},time_ns,fraction\niron,18,30,450,0,1\niron,18,30,450,10,3\n"


@pytest.fixture
def imported(tmp_path):
    def imported(ldf=LDF, times=TIMES):
        model = {"ldf": str(tmp_path / "ldf.csv"), "times": str(tmp_path / "times.csv")}
        for name, text in (("ldf", ldf), ("times", times)):
            if text:
                (tmp_path / f"{name}.csv").write_text(text)
        tables.read(list(model.values()), tmp_path / "both.nc")
        cell = template().cell
        return template_of(cell, tables.load_profile(cell, model, [tmp_path / "both.nc"]))

    return imported


def test_exported_tables_give_the_same_template_and_performance(tmp_path, imported):
    both = [template(19.0), template()]
    export.write_densities(tmp_path / "ldf.csv", both)
    export.write_times(tmp_path / "times.csv", both)
    again, original = imported(None, None), template()
    assert [again.density0, again.beta] == pytest.approx(
        [original.density0, original.beta], rel=1e-6
    )
    found, expected = (delay_quantiles(t.profile, [150, 450, 1500]) for t in (again, original))
    assert found == pytest.approx(expected, rel=1e-3, abs=1e-3)
    found, expected = (
        fitted("profile", sample_events(t, Counter(), POSITIONS, 1, range(2000)))["mu0"]
        for t in (again, original)
    )
    assert np.percentile(found, [16, 50, 84]) == pytest.approx(
        np.percentile(expected, [16, 50, 84]), rel=5e-3
    )


@pytest.mark.parametrize(
    ("bins", "median"),
    [
        ({0: 1, 10: 3}, 10 + 10 / 3),
        ({0: 250, 10: 750}, 10 + 10 / 3),
        ({0: 1, 10: 3, 40: 0}, 20),
        ({0: 1, 10: 2, 50: 0.5, 60: 0.5}, 15),  # equal bins, with the empty ones left out
        ({0: 1, 10: 2, 50: 0.5, 150: 0.5}, 30),  # bins that widen
        ({0: 1, 10: 2, 50: 0.5, 60: 0.5, 70: 0}, 15),  # a closing edge changes nothing
        ({0: 1, 10: 1, 20: 4, 300: 2}, 25),  # a sudden gap
    ],
)
def test_time_bins(imported, bins, median):
    rows = "".join(f"iron,18,30,450,{time},{count}\n" for time, count in reversed(bins.items()))
    profile = imported(times=f"{KEY},time_ns,counts\n{rows}").profile
    assert median_delay(profile, 450) == pytest.approx([median])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"ldf": LDF.replace(",2\n", ",-2\n")},
            "ldf.csv: line 3: density_per_m2 is -2, which is negative",
        ),
        ({"ldf": LDF.replace("1000", "450")}, "ldf.csv: line 4: .* repeats line 3"),
        ({"ldf": LDF.replace("Iron", "rust")}, "ldf.csv: line 4: unknown primary 'rust'"),
        (
            {"times": TIMES.replace("fraction", "fraction,time_end_ns").replace(",1\n", ",1,15\n")},
            "line 2: the bin ends at 15 ns, but the next begins at 10",
        ),
        ({"ldf": LDF.replace("Iron", "#N/A")}, "ldf.csv: line 4: primary '#N/A' is a spreadsheet"),
        ({"ldf": LDF.replace("_m2", "_m2 [cm-2]")}, "line 1: density_per_m2 has the unit 'cm-2'"),
        ({"ldf": LDF.replace("energy", "energy [GeV]")}, "line 1: lg_energy has the unit 'GeV'"),
        (
            {"times": TIMES.replace("fraction", "fraction\n,,rad")},
            "line 2: zenith_deg has the unit",
        ),
        ({"ldf": LDF.replace(",0.15", ",0")}, "2 usable density point"),
        ({"times": TIMES.replace("time_ns", "t")}, "times.csv: line 1: missing column time_ns"),
        (
            {"times": TIMES.replace("iron", "He")},
            "(?s)times.csv has no rows.*helium, zenith 30, lg E 18",
        ),
        (
            {"times": TIMES.replace(",1\n", ",0\n").replace(",3\n", ",0\n")},
            "every fraction is zero",
        ),
    ],
)
def test_bad_tables(imported, change, message):
    with pytest.raises(InputError, match=message):
        imported(**change)


@pytest.mark.parametrize(("end", "median", "warnings"), [("", 25, 1), (30, 25, 0), (300, 160, 0)])
def test_a_gap_is_in_doubt_until_the_bins_ends_are_given(imported, end, median, warnings):
    bins = ("0,1,10", "10,1,20", f"20,4,{end}", "300,2,310")
    rows = "".join(f"iron,18,30,450,{row}\n" for row in bins)
    made = imported(times=f"{KEY},time_ns,count,time_end_ns\n{rows}")
    assert median_delay(made.profile, 450) == pytest.approx([median])
    assert (
        sum("time_end_ns would settle it" in warning.text for warning in made.warnings) == warnings
    )
    assert sum("time_end_ns is empty" in warning.text for warning in made.warnings) == warnings


def test_an_error_that_is_empty_among_others_is_named(imported):
    ldf = LDF.replace("_m2", "_m2,error_per_m2").replace(",12\n", ",12,0.1\n")
    assert "taken to be 0 [line 3]" in imported(ldf=ldf).warnings[0].text


def test_units_that_agree_change_nothing(imported):
    ldf = LDF.replace("_m2\n", "_m2\n,log10(E/eV),°,m,m⁻²\n")
    times = TIMES.replace("fraction", "fraction [%]")
    assert imported(ldf, times).density0 == imported().density0


def test_a_reader_s_warning_reaches_the_template(imported):
    made = imported(ldf=LDF.replace("density_per_m2", "density_per_m2,sigma"))
    assert "ldf.csv: ignoring column sigma" in made.warnings[0].text


def test_warnings():
    good = template()
    bump = 1 + np.exp(-(((good.profile.distance - 600) / 100) ** 2))
    bent = template_of(good.cell, replace(good.profile, density=good.profile.density * bump))
    noisy = template_of(good.cell, replace(good.profile, density_error=good.profile.density * 0.3))
    assert good.warnings == []
    assert "fits badly" in bent.warnings[0].text
    assert "too few muons" in noisy.warnings[0].text
    in_km = replace(good.profile, delay_distance=good.profile.delay_distance / 1000)
    assert "delays are known only from" in template_of(good.cell, in_km).warnings[0].text


def test_optional_columns_that_are_left_out_give_no_warning(imported):
    assert not [warning for warning in imported().warnings if "is empty" in warning.text]
