"""What the measurement's report says of made-up results, from the plainest to the most awkward."""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from external_tools import require
from helpers import ROOT
from made_up_reports import CHECKS, made_up, results_of, write_report
from muonldf.documents.plots.measurement import plain_label
from muonldf.documents.topics.registry import REPORT_CHAPTERS
from muonldf.documents.typesetting.quoted import Facts
from muonldf.documents.typesetting.report_results import ReportScope
from muonldf.documents.typesetting.topic import load_topic

# Each would be markup, a formula or an error in Typst, LaTeX, mathtext or a spreadsheet.
AWKWARD = ["$\\frac{a$ #panic()", "_x^2 & 5% *b*", "=1+1 <a> @b", "[c] ~ `d` // e", "w" * 150]
NAN = float("nan")


def pages(pdf, *flags):
    """Return the text of each page, on one line."""
    require("pdftotext")
    text = subprocess.check_output(["pdftotext", *flags, pdf, "-"], text=True)
    return [" ".join(page.replace("\u200b", "").split()) for page in text.split("\f")]


def printed(folder, topic, table, result, **files):
    results = results_of(folder, result, **files)
    return load_topic(f"measurement/{topic}", results).tables[table].make(results).as_printed()


def quoted(folder, topic, result):
    results = results_of(folder, result)
    facts = Facts()
    load_topic(f"measurement/{topic}", results).quote(facts, results)
    return facts


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Return the folder of a large simulated measurement with awkward names, that fails checks."""
    runs = [*AWKWARD, *map(str, range(295))]
    stations = [*AWKWARD, *map(str, range(195))]
    result = made_up(
        periods=[*AWKWARD, *map(str, range(25))],
        models=AWKWARD,
        runs=runs,
        stations=stations,
        files=[*AWKWARD, "new\nline", *(f"data/run{run}.root" for run in range(400))],
        check_verdict=["passed", "failed", "could not be made", "failed", "passed"],
        check_text=[f"It is 0.9 +- 0.1 in {name}." for name in AWKWARD],
        run_group_is_off=np.arange(300) < 2,
        station_is_off=np.arange(200) % 10 == 0,
        note_text=[f"Note {count} on {AWKWARD[count % 5]}" for count in range(40)],
        source_is_known=[True, False, False],
        is_simulated=True,
        uses_charge=True,
        true_rho35=1.476,
        true_energy_index=0.9,
        true_attenuation=[0.4, -0.8],
        true_z=[0.56, 0.42, 0.29, 0.15, 0.01],
    )
    folder = tmp_path_factory.mktemp("awkward")
    write_report(folder, results_of(folder, result))
    return folder


def test_the_first_page_says_what_limits_the_result(awkward):
    first, second, *_ = pages(awkward / "report.pdf")
    assert "The data are simulated." in first
    assert "2 of the 5 checks failed: stations and form of the law." in first
    assert "The analysis gave 40 warnings." in first
    assert "1 could not be made: azimuth." in first
    assert "unknown: the error of the efficiency and energy scale" in first
    assert "1.500 ± 0.012 (stat.) ± 0.130 (known syst.)" in first
    assert "Simulated data" in second and "A check of the data has failed" in second


def test_the_truth_stands_beside_the_result(awkward):
    table = json.loads((awkward / "facts.json").read_text())["tables"]["result"]
    assert table["titles"][-3:] == ["Known systematic error", "Truth", "Pull"]
    assert table["rows"][0][1:] == ["1.500", "0.012", "0.130", "1.476", "2.0"]
    for figure in ("attenuation", "energy", "models"):
        (text, _) = pages(awkward / f"{figure}.pdf")
        assert "Truth" in text and "Simulated data" in text


def test_names_stay_text(awkward):
    text = " ".join(pages(awkward / "report.pdf"))
    legend = pages(awkward / "models.pdf")[0]
    for name in AWKWARD[:4]:
        assert f"It is 0.9 ± 0.1 in {name}." in text
        assert name in legend
    assert "new\\nline" in text
    assert "'=1+1 <a> @b" in pd.read_csv(awkward / "periods.csv")["period"].tolist()
    rows = (awkward / "periods.tex").read_text().splitlines()[4:8]
    assert [row.partition(" & ")[0] for row in rows[::3]] == [
        r"\$\textbackslash{}frac\{a\$ \#panic()",
        r"{}[c] \textasciitilde{} `d` // e",
    ]


def test_a_large_measurement_stays_on_a_few_pages_and_within_their_margins(awkward):
    assert len(pages(awkward / "report.pdf")) <= 10
    right_edges = re.findall(r'xMax="([\d.]+)"', " ".join(pages(awkward / "report.pdf", "-bbox")))
    assert max(map(float, right_edges)) < (210 - 17) / 25.4 * 72
    assert "the first 12 of the 406 input files" in " ".join(pages(awkward / "report.pdf"))
    whole = {name: len(pd.read_csv(awkward / f"{name}.csv")) for name in ("files", "runs")}
    assert whole == {"files": 406, "runs": 300}


def test_a_report_leaves_out_what_the_data_lack(tmp_path):
    result = made_up(
        models=["transport"],
        model_note=["model 'transport' gets no z: it is tuned"],
        runs=[],
        stations=[],
        files=0,
        period_runs=[0],
        check_verdict=["could not be made"] * len(CHECKS),
        slope_is_fitted=False,
    )
    for name in result.data_vars:
        if "model" in result[name].dims and name != "model_note":
            result[name] = result[name] * NAN
    result = result.isel(slope_bin=[], ring=[], convention=[])
    text = " ".join(pages(write_report(tmp_path, results_of(tmp_path, result))))
    assert "The model 'transport' gets no z: it is tuned." in text
    assert "The config sets the slope" in text
    assert "2,500 showers in 3 files." in text
    for absent in ("simulated", "Truth", "failed", "passed", "incomplete", " nan", "2401.12015"):
        assert absent not in text
    assert re.findall(r"Figure (\d)\. ", text) == ["1", "2"]  # the attenuation and the energy


def test_an_unknown_error_is_not_zero_and_neither_is_a_small_one(tmp_path):
    errors = [[0.03, 1e-6, 0, 0.02], [NAN] * 4, [0.12, 0.004, 0.01, 0.02]]
    result = made_up(source_is_known=[True, False, True], systematic_error=errors)
    noise, efficiency, _, total, statistical = printed(tmp_path, "systematics", "errors", result)[
        "rows"
    ]
    assert noise[2:6] == ["0.030", "< 0.0001", "0", "0.02"]
    assert efficiency[2:] == ["unknown"] * 5
    assert total[:3] == ["Sum of the known", "", "0.130"]
    assert statistical[2:] == ["0.012", "0.0080", "0.040", "0.20", "0.012"]
    facts = quoted(tmp_path, "systematics", result)
    assert (facts.texts["largest_source"], facts.texts["largest_share"]) == ("energy scale", "8.0%")


def test_a_density_is_beyond_a_model_only_if_its_errors_say_so(tmp_path):
    result = made_up(models=list("abcd"), z=[1.3, 1.2, -0.2, -0.3])
    texts = quoted(tmp_path, "composition", result).texts
    assert (texts["models_beyond_iron"], texts["models_beyond_protons"]) == ("a", "d")


def test_the_models_of_the_fast_cascade_are_named(tmp_path):
    sources = {"a": "shipped", "b": "corsika", "c": "cascade"}
    results = results_of(tmp_path, made_up(models=list(sources)))
    results.settings["models"] = [{"name": name, "source": sources[name]} for name in sources]
    facts = Facts()
    load_topic("measurement/composition", results).quote(facts, results)
    assert facts.texts["models_of_cascade"] == "a and c"


def test_the_cuts_are_counted_over_all_periods(tmp_path):
    table = printed(tmp_path, "overview", "cuts", made_up(periods=["a", "b"]))
    assert [row[1:] for row in table["rows"]] == [
        ["–", "5,000", "100.0"],
        ["1,260", "3,740", "74.8"],
    ]


def test_a_calibration_is_read_as_a_spreadsheet_saves_it(tmp_path):
    mask = "Station;Module;Strip;Fault\n1;0;4;dead\n1;0;5;dead\n1;1;9;hot\n2;0;3;\n"
    modules = (
        "station;module;module_noise_hits;module_noise_hits_error\n"
        "1;0;0,1;0,01\n1;1;0,2;0,02\n2;0;0,9;0,05\n"
    )
    table = printed(tmp_path, "calibration", "calibration", made_up(), mask=mask, modules=modules)
    assert table["rows"] == [["all", "given", "2", "1", "1", "0.200 ± 0.020", "–", "–", "–"]]
    empty = printed(tmp_path, "calibration", "calibration", made_up(), mask="station,segment\n")
    assert empty["rows"] == [["all", "given", "0", "0", "–", "0.0500", "–", "–"]]


def test_a_calibration_named_for_all_periods_is_not_the_workflow_s():
    data = [{"name": "a"}, {"name": "b", "calibration": "mine"}]
    assert ReportScope({"data": data, "fit": {}}).calibrated == ["a"]
    assert ReportScope({"data": data, "fit": {"calibration": "ours"}}).calibrated == []


def test_a_label_is_never_a_formula():
    from matplotlib.cbook import is_math_text

    assert not any(is_math_text(plain_label(name)) for name in ("$a$", "\\$a$b$", "$" * 99))


def test_a_topic_is_a_module_a_section_and_a_registration():
    registered = {name for names in REPORT_CHAPTERS.values() for name in names}
    modules = (ROOT / "workflow/scripts/muonldf/documents/topics/measurement").glob("[a-z]*.py")
    for files in (modules, (ROOT / "paper/measurement").iterdir()):
        assert {path.stem for path in files} == registered


def test_planning_imports_nothing_heavy():
    code = """import sys
from muonldf.documents.typesetting.report_results import ReportScope
from muonldf.jobs.document_plan import Report
Report(ReportScope({"data": [{"name": "a"}, {"name": "b"}]}), style="")
print({"numba", "pandas", "xarray", "matplotlib", "netCDF4", "scipy"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
