"""What the article says of made-up results whose right summary is plain, and where it sets them."""

import json
import math
import re
import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import typst
import xarray as xr
from matplotlib.figure import Figure

from helpers import DEFAULT, ROOT
from muonldf.cell import Cell
from muonldf.config.study import checked_settings
from muonldf.documents.topics.article import prior_width
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.table import number, printed_energies
from muonldf.documents.typesetting.topic import load_topic
from muonldf.study.results import Results

LN_IRON = math.log(56)
USUAL = {
    "bias": 0.001,
    "resolution": 0.06,
    "half_width": 0.06,
    "coverage": 0.68,
    "pile_up_loss": 0.1,
    "selection_loss": 0.0,
}
# What the topic of the events hands to all sections.
COMMON_TEXTS = {
    "model": "first",
    "showers": "iron showers",
    "energy": "18",
    "lowest_energy": "18",
    "highest_energy": "19",
    "reference": "450",
}


def study(**config):
    """Return results in which every cell and method has the usual performance."""
    grid = {"zeniths": [30], "lg_energies": [18, 19]}
    results = Results(checked_settings(DEFAULT | grid | config), {})
    coords = {
        "model": results.models,
        "detector": results.detectors,
        "primary": results.settings["primaries"],
        "zenith": results.settings["zeniths"],
        "lg_energy": results.settings["lg_energies"],
        "method": results.methods,
        "selection": ["unsaturated", "all"],
    }
    dims = list(coords)
    variables = [
        (dims, USUAL | {f"{name}_error": 0.0001 for name in USUAL}),
        (
            dims[:-1],
            {"saturated_fraction": 0.1, "failed_fraction": 0, "cell_optimal_distance": 450},
        ),
        (dims[:-1], {"prior_mean": 3, "prior_width": 0.1}),
        (dims[:-2], {"mu0_true": 50, "beta_true": 3, "resolution_bound": 0.05}),
        (["model", "detector", "method"], {"optimal_distance": 450}),
    ]
    results.summary = xr.Dataset(coords=coords)
    for along, values in variables:
        shape = [len(coords[dim]) for dim in along]
        for name, value in values.items():
            results.summary[name] = (along, np.full(shape, value, dtype=float))
    return results


def put(results, name, value, **place):
    results.summary[name].loc[place] = value


def quoted(topic, results):
    facts = Facts()
    load_topic(f"article/{topic}", results).quote(facts, results)
    return facts


def queried(folder, text, facts, selector):
    """Return the values of the metadata that the selector finds in this text, once it is set."""
    shutil.copytree(ROOT / "paper", folder, dirs_exist_ok=True)
    (folder / "facts.json").write_text(json.dumps(facts))
    (folder / "probe.typ").write_text('#import "results.typ": *\n' + text)
    found = typst.query(str(folder / "probe.typ"), selector, "value", ignore_system_fonts=True)
    return json.loads(found)


def words(content):
    """Return the plain text of Typst's content."""
    if content is None or isinstance(content, str):
        return content or ""
    if content["func"] == "space":
        return " "
    parts = content.get("children", [content.get("body")])
    return words(content.get("text")) + "".join(map(words, parts))


def said(folder, topic, results, part="section"):
    """Return the text of a topic's section, or of what it hands to the abstract or conclusion."""
    facts = quoted(topic, results)
    logic = {
        "main_method": results.main_method,
        "labels": {"profile": "Profile", "profile_live": "Profile, live segments"},
        "methods": results.methods,
        "models": results.models,
        "counts_hits": False,
        "many_energies": True,
    }
    contents = {
        "texts": COMMON_TEXTS | {"detector_settings": ""} | facts.texts,
        "logic": logic | facts.logic,
        "figures": {},
        "tables": {},
    }
    section = f'include "sections/{topic}.typ"'
    text = f"#show ref: none\n#{section}\n#metadata({section}) <section>"
    found = queried(folder, text, contents, f"<{part}>")
    return re.sub(r" +", " ", " ".join(map(words, found)))


def with_models(error=0.0, **shifts):
    """Return results whose further models shift ln A by these amounts, for protons and iron."""
    shifts = {"first": (0, 0)} | shifts
    results = study(models=[{"name": name, "source": "transport"} for name in shifts])
    results.templates = []
    for model, (proton, iron) in shifts.items():
        for primary, ln_a in {"proton": proton, "iron": LN_IRON + iron}.items():
            density = math.exp(0.1 * ln_a)
            for lg_energy in (18.0, 19.0):
                cell = Cell(model, primary, 30.0, lg_energy)
                results.templates.append(
                    SimpleNamespace(cell=cell, density0=density, density0_error=error * density)
                )
    return results


def test_shifts_of_opposite_signs_do_not_cancel():
    results = with_models(tilted=(0.23, -0.57), even=(0.3, 0.3), seesaw=(0.4, -0.4))
    texts = quoted("model_comparison", results).texts
    assert (texts["mass_most_model"], texts["mass_most_shift"]) == ("tilted", "−0.57")
    assert (texts["mass_least_model"], texts["mass_least_shift"]) == ("even", "0.30")


@pytest.mark.parametrize("part", ["abstract", "conclusion"])
def test_a_study_of_models_gives_the_shift_of_each_primary(tmp_path, part):
    results = with_models(tilted=(0.23, -0.57), even=(0.3, 0.3))
    text = said(tmp_path, "model_comparison", results, part)
    assert "showers of tilted with first" in text
    assert "by +0.23 for proton and −0.57 for iron" in text


def test_a_model_that_tells_no_mass_gives_no_shift():
    results = with_models(other=(0.2, 0.2))
    for template in results.templates:
        if template.cell.model == "first":
            template.density0 = 1.0
    assert "mass_most_shift" not in quoted("model_comparison", results).texts


def test_a_shift_s_error_has_those_of_both_ends_of_the_scale():
    results = with_models(error=0.01, halfway=(LN_IRON / 2, 0))
    table = load_topic("article/model_comparison", results).tables["inferred_mass"].make(results)
    expected = [0.1 * math.hypot(1, 0.5, 0.5), 0.1 * math.hypot(1, 1)]
    assert table.printed["shift_error"].tolist() == pytest.approx(expected)


def test_tables_print_the_energies_that_the_text_quotes():
    results = with_models(other=(0, 0))
    table = load_topic("article/model_comparison", results).tables["model_comparison"].make(results)
    assert set(table.printed["lg_energy"]) == {18, 19}
    assert 18 in printed_energies(study(lg_energies=[17.75, 18, 18.25, 18.5, 18.75, 19, 19.25]))


def test_an_extreme_says_how_many_cases_it_leaves_out(tmp_path):
    results = study(methods=["profile"])
    put(results, "bias", -0.03, primary="iron", lg_energy=18)
    assert "without 1 of" not in said(tmp_path, "performance", results)
    for name in ("bias", "coverage"):
        put(results, name, math.nan, primary="iron", lg_energy=19)
    text = said(tmp_path, "performance", results)
    assert "at most 3.0% (without 1 of 2 cases" in text
    assert "reaches 3.0% (without 1 of 4 cases" in text
    assert "0.680 (without 1 of 2 cases" in text


def test_the_prior_s_finding_keeps_its_gaps_in_the_abstract(tmp_path):
    results = study()
    put(results, "bias", -0.02, primary="proton", lg_energy=18)
    put(results, "bias", math.nan, primary="iron", lg_energy=19)
    assert "at most 2.0% (without 1 of 4" in said(tmp_path, "slope_prior", results, "abstract")


def test_an_aim_that_could_not_be_judged_is_not_met():
    alone = study(methods=["profile_prior"])
    assert quoted("slope_prior", alone).texts["prior_meets_resolution"] == "0"
    results = study()
    put(results, "resolution", math.nan, method="profile_prior", primary="iron", lg_energy=19)
    assert quoted("slope_prior", results).texts["prior_meets_resolution"] == "3"


@pytest.mark.parametrize(("loss", "printed"), [(0.2, "+20%"), (-0.2, "−20%"), (0.001, "0%")])
def test_a_change_carries_its_sign(tmp_path, loss, printed):
    results = study()
    put(results, "pile_up_loss", loss)
    facts = {"texts": quoted("ideal_limit", results).texts}
    facts["logic"] = {"main_method": "profile", "labels": {"profile": "Profile"}}
    text = '#metadata(signed("pile_up_loss_profile"))'
    assert queried(tmp_path, text, facts, "metadata") == [printed]


def test_numbers_keep_their_sign_and_are_rounded():
    facts = Facts()
    facts.count("muons", 9.6)
    assert (facts.texts["muons"], number(-math.inf, 1)) == ("10", "−∞")


def test_a_small_gain_of_timing_is_not_printed_as_none():
    results = study()
    put(results, "resolution", 0.06 * 1.03, method="single_window")
    assert quoted("performance", results).texts["timing_gain"] == "1.03"


@pytest.mark.parametrize(("half_width", "in_tails"), [(0.062, True), (0.1, False)])
def test_a_loss_is_in_the_tails_only_if_the_centre_hardly_widens(half_width, in_tails):
    results = study()
    put(results, "resolution", 0.12, selection="all")
    put(results, "half_width", half_width, selection="all")
    assert quoted("saturated_events", results).logic["kept_has_tails"] is in_tails


def test_an_error_of_the_geometry_is_set_against_the_same_array(tmp_path):
    detectors = [
        {"name": "sparse", "layout": {"spacing_m": 1500}},
        {"name": "exact"},
        {"name": "off", "core_error_m": 20},
    ]
    results = study(detectors=detectors, methods=["profile", "profile_core"])
    put(results, "coverage", 0.9, detector="sparse")
    put(results, "coverage", 0.5, detector="off", method="profile")
    put(results, "coverage", 0.66, detector="off", method="profile_core")
    text = said(tmp_path, "geometry", results, "abstract")
    assert re.search(r"error of 20 m .* from 0\.68 to 0\.50, and fitting .* to 0\.66", text)


def test_the_abstract_compares_designs_and_says_if_one_is_left_out(tmp_path):
    detectors = [{"name": "a"}, {"name": "b", "segments": 64}, {"name": "c", "area_m2": 1}]
    results = study(detectors=detectors)
    put(results, "resolution", 0.11, detector="b")
    put(results, "resolution", math.nan, detector="c")
    text = said(tmp_path, "detector_design", results, "abstract")
    assert "runs from 6.0% for a to 11.0% for b (without 1 of 3 cases" in text


def widths_quoted(monkeypatch, **cells):
    """Return what is quoted of a scan in which each primary has these biases and ratios."""
    rows = pd.DataFrame(
        {"primary": primary, "width": width, "bias": bias, "ratio": ratio}
        for primary, (biases, ratios) in cells.items()
        for width, bias, ratio in zip((0.05, 0.1, 0.2, 0.5, math.inf), biases, ratios, strict=True)
    )
    rows = rows.assign(lg_energy=18, bias_error=0.001, resolution_error=0.001, free_resolution=0.1)
    monkeypatch.setattr(prior_width, "_scan", lambda results: rows)
    return quoted("prior_width", study())


BIASES = (-0.04, -0.03, -0.02, -0.01, -0.02)


def test_widths_are_judged_on_the_same_cells(monkeypatch):
    facts = widths_quoted(
        monkeypatch,
        proton=(BIASES, (1.0, 1.1, 1.2, 1.3, 1.4)),
        iron=((0, 0, 0, 0, 0), (2, 2, math.nan, 2, 2)),
    )
    assert (facts.texts["width_sharpest"], facts.texts["width_sharpest_bias"]) == ("0.05", "4.0%")
    assert facts.logic["width_cells_gaps"] == {"missing": 1, "of": 2}
    assert facts.logic["width_trades"]


def test_a_width_that_lowers_the_bias_at_no_cost_is_no_trade(monkeypatch):
    facts = widths_quoted(monkeypatch, iron=(BIASES, (1.0, 1.001, 1.002, 1.003, 1.4)))
    assert facts.logic["width_lowers_bias"]
    assert not facts.logic["width_trades"]


def test_the_cross_check_hides_neither_a_failed_fit_nor_an_open_interval():
    results = study(methods=["profile"])
    values = {"mu0": 50.0, "mu0_low": 45.0, "mu0_high": 55.0, "beta": 3.0}
    fast = xr.Dataset({name: ("event", np.full(3, value)) for name, value in values.items()})
    results.fits = fast.expand_dims(
        {dim: [value] for dim, value in (results.focus.without() | {"method": "profile"}).items()}
    )
    slow = fast.assign(mu0=("event", [49, 50.5, np.nan]), mu0_high=("event", [55, np.inf, np.nan]))
    results.references = {"profile_minuit": slow}
    facts = quoted("cross_check", results)
    assert facts.texts["check_profile_minuit"] == "2.000%"
    assert facts.logic["check_profile_minuit_gaps"] == {"missing": 1, "of": 3}
    table = load_topic("article/cross_check", results).tables["cross_check"].make(results)
    assert table.rows["largest_bound_difference"].item() == math.inf


PAGE = """
    #set page(paper: "a4", margin: (x: 19mm, y: 22mm))
    #let mark = context [#metadata((here().page(), here().position().y.mm())) <mark>]
    #show figure.caption: caption => mark + caption
"""


def exhibits(folder, **sizes):
    """Draw empty figures of these sizes in inches, and return the facts of an article of them."""
    (folder / "figures").mkdir()
    for name, size in sizes.items():
        Figure(figsize=size).savefig(folder / "figures" / f"{name}.pdf")
    return {
        "texts": {},
        "logic": {"main_method": "profile", "labels": {"profile": "Profile"}},
        "figures": dict.fromkeys(sizes, "A caption."),
        "tables": {},
    }


def test_the_appendix_shrinks_figures_sooner_than_leave_half_a_page_empty(tmp_path):
    facts = exhibits(tmp_path, **dict.fromkeys("abcd", (6.7, 5)))
    marks = queried(tmp_path, PAGE + "#lorem(30)\n#remaining()", facts, "<mark>")
    assert [page for page, _ in marks] == [1, 1, 2, 2]


def test_exhibits_stay_in_their_sections_and_on_their_pages(tmp_path):
    facts = exhibits(tmp_path, tall=(6.7, 14), wide=(6.7, 4), left=(3.25, 3), right=(3.25, 3))
    rows = [["" if row % 5 else f"{row}", "1"] for row in range(150)]
    facts["tables"]["long"] = {"titles": ["a", "b"], "align": "lr", "rows": rows, "caption": "A."}
    text = """
        #mark #lorem(600) #mark #figures("wide")
        #mark #lorem(100) #mark #tabular("long")
        #mark #remaining()
    """
    marks = queried(tmp_path, PAGE + text, facts, "<mark>")
    assert len(marks) == 10
    assert marks == sorted(marks)
    assert max(y_mm for _, y_mm in marks) < 297 - 22
    assert marks[-1] == marks[-2], "narrow figures stand side by side"
