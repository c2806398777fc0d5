"""Another workflow imports ours, as docs/extending.md shows."""

import re

import pytest
import xarray as xr

from helpers import ROOT
from muonldf.simulation.layout import load_positions
from workflow_runs import job_counts, snakemake_in

SNAKEFILE = ROOT / "workflow" / "Snakefile"
MODULE = f"""
module ldf:
    snakefile: {str(SNAKEFILE)!r}
"""
USE = "\nuse rule * from ldf as ldf_*\n"


def run(folder, *options, fails=False):
    return snakemake_in(folder, *options, "--cores", "2", fails=fails)


def example(heading):
    """The first Snakefile below that heading of the docs."""
    section = (ROOT / "docs" / "extending.md").read_text().partition(f"## {heading}")[2]
    code = re.search(r"```python\n(.*?)```", section, re.S)[1]
    return code.replace("path/to/muonldf", str(ROOT))


def test_a_module_with_a_partial_config_and_a_prefix(tmp_path):
    (tmp_path / "Snakefile").write_text(example("Import the workflow"))
    (tmp_path / "my_array.csv").write_text((ROOT / "resources/layouts/hexagon.csv").read_text())
    run(tmp_path)
    fits = xr.load_dataset(tmp_path / "ldf/results/fits.nc")
    assert (fits.sizes["event"], fits.attrs["seed"]) == (200, "2016")
    assert (tmp_path / "ldf/results/paper.pdf").exists()
    assert (tmp_path / "ldf/logs/typeset_article.log").exists()
    assert not (tmp_path / "results").exists()
    assert "Nothing to be done" in run(tmp_path)

    (tmp_path / "ldf/results/summary.nc").write_text("from elsewhere")
    assert job_counts(run(tmp_path, "--dry-run"))["ldf_summarise_fits"] == 1


def test_a_rule_of_one_s_own_keeps_the_user_s_config(tmp_path):
    (tmp_path / "Snakefile").write_text(example("Add a rule of your own"))
    (tmp_path / "my.yaml").write_text(
        "{events: 20, primaries: [iron], zeniths: [30], lg_energies: [18], methods: [profile],"
        " models: [{name: sibyll-2.3d}]}"
    )
    run(tmp_path)
    assert len((tmp_path / "results/slopes.csv").read_text().splitlines()) == 2


@pytest.mark.parametrize(
    ("settings", "place"),
    [
        ("config: {'pathvars': {'results': 'there/'}}", "there"),
        ("config: {'events': 5}\n    pathvars: results='here'", "here"),
    ],
)
def test_a_module_s_folders(tmp_path, settings, place):
    (tmp_path / "Snakefile").write_text(f"{MODULE}    {settings}\n{USE}")
    run(tmp_path, f"{place}/layouts/amiga.nc")
    assert (tmp_path / place / ".stamps/layouts/amiga.nc.json").exists()


@pytest.mark.parametrize("order", [1, -1])
def test_a_derived_rule_and_its_original_are_both_checked(tmp_path, order):
    derived = (
        "\nuse rule place_counters from ldf as mine with:\n    output: 'results/{detector}.mine'\n"
    )
    uses = "".join([USE, derived][::order])
    (tmp_path / "Snakefile").write_text(f"{MODULE}    config: {{'events': 5}}\n{uses}")
    targets = ["results/layouts/amiga.nc", "results/amiga.mine"]
    run(tmp_path, *targets)
    for target in targets:
        (tmp_path / target).write_text("from elsewhere")
    printed = run(tmp_path, *targets, "--dry-run")
    assert job_counts(printed) == {"ldf_place_counters": 1, "mine": 1}
    assert "ldf_place_counters: results/layouts/amiga.nc is not the one" in printed


def test_a_config_that_does_not_reach_the_module_is_not_dropped_in_silence(tmp_path):
    (tmp_path / "my.yaml").write_text("events: 5")
    (tmp_path / "Snakefile").write_text(f"configfile: 'my.yaml'\n{MODULE}{USE}")
    assert "the module ldf was given no `config:`" in run(tmp_path, "--list-rules")
    (tmp_path / "Snakefile").write_text(f"{MODULE}    config: {{'evnts': 5}}\n{USE}")
    assert "config key 'evnts'" in run(tmp_path, "--list-rules", fails=True)


def test_a_user_s_file_that_their_own_rule_remakes_is_taken(tmp_path):
    hexagon = (ROOT / "resources/layouts/hexagon.csv").read_text()
    (tmp_path / "mine.csv").write_text(hexagon)
    (tmp_path / "survey.csv").write_text(hexagon.replace("750", "760"))
    detectors = [{"name": "a", "layout": {"positions": "mine.csv"}}]
    (tmp_path / "Snakefile").write_text(
        f"{MODULE}    config: {{'detectors': {detectors}}}\n{USE}"
        "rule survey:\n    input: 'survey.csv'\n    output: 'mine.csv'\n"
        "    shell: 'cp {input} {output}'\n"
    )
    run(tmp_path, "results/layouts/a.nc", "--forceall")
    assert load_positions(tmp_path / "results/layouts/a.nc").max() == 760
