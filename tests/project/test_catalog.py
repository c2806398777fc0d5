"""The project as an entry of Snakemake's workflow catalog."""

import yaml

from helpers import ROOT


def test_the_catalog_finds_what_it_asks_of_a_standardised_workflow():
    usage = yaml.safe_load((ROOT / ".snakemake-workflow-catalog.yml").read_text())["usage"]
    assert usage["software-stack-deployment"]["conda"]
    assert (ROOT / "config" / "README.md").is_file()
    readme = (ROOT / "README.md").read_text().lower()
    assert "snakemake" in readme and "workflow" in readme
