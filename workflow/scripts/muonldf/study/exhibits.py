"""The registry of the article's figures and tables. Captions are in paper/captions.yaml."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import yaml

from muonldf.study.locations import ROOT, own_file
from muonldf.study.plan import Study


class Exhibit(NamedTuple):
    """`entry` is a function (Results, **options) that makes it from the files in `needs`."""

    entry: str
    needs: tuple[str, ...] = ("summary",)
    options: Mapping[str, Any] = {}
    caption: str = ""


def _conditions(study: Study) -> dict[str, bool]:
    """Exhibits that not every study has."""
    return {
        "cross_check": bool(study.cross_check_files()),
        "model_comparison": len(study.models) > 1,
        "detector_design": len(study.detectors) > 1,
        "saturated_events": study.methods != ["ideal"],
        "slope_prior": "profile_prior" in study.methods,
        "mass_separation": len(study.settings["primaries"]) > 1,
        "pile_up_loss": "ideal" in study.methods and len(study.methods) > 1,
    }


def _figures(study: Study) -> dict[str, Exhibit]:
    metrics = ("saturation", "bias", "resolution", "coverage")
    return {
        "two_bin_contours": Exhibit("examples:two_bin_contours", ()),
        "likelihood_comparison": Exhibit("examples:likelihood_comparison", ()),
        "example_event": Exhibit("example_event:draw", ("summary", "template", "events")),
        "arrival_times": Exhibit("templates:arrival_times", ("summary", "template")),
        "resolution_vs_distance": Exhibit("performance:resolution_vs_distance"),
        "mu0_distribution": Exhibit("distribution:draw", ("summary", "fits")),
        **{m: Exhibit("performance:focus", options={"metric": m}) for m in metrics},
        **{
            f"overview_{m}": Exhibit("performance:overview", options={"metric": m}) for m in metrics
        },
        **{
            f"template_{model}": Exhibit(
                "templates:diagnostics", ("templates",), {"model": model}, "template"
            )
            for model in study.models
        },
        "cross_check": Exhibit("cross_check:draw", ("fits", "references")),
        "model_comparison": Exhibit("comparisons:models"),
        "detector_design": Exhibit("comparisons:detectors"),
        "saturated_events": Exhibit("extensions:saturated_events"),
        "slope_prior": Exhibit("extensions:slope_prior"),
        "mass_separation": Exhibit("extensions:mass_separation"),
        "pile_up_loss": Exhibit("extensions:pile_up_loss"),
    }


_TABLES = {
    "template_parameters": Exhibit("study_tables:template_parameters", ("templates",)),
    "performance": Exhibit("study_tables:performance"),
    "published_values": Exhibit("published:table", ("summary", "published")),
    "cross_check": Exhibit("study_tables:cross_check", ("fits", "references")),
    "empty_bins": Exhibit("empty_bins:table", ("summary", "events")),
    "model_comparison": Exhibit("study_tables:model_comparison"),
    "detector_design": Exhibit("study_tables:detector_design"),
    "saturated_events": Exhibit("extension_tables:saturated_events"),
    "slope_prior": Exhibit("extension_tables:slope_prior"),
    "mass_separation": Exhibit("extension_tables:mass_separation"),
    "pile_up_loss": Exhibit("extension_tables:pile_up_loss"),
}


def exhibits(study: Study, kind: str) -> dict[str, Exhibit]:
    """The "figures" or "tables" of this study, with full entries and captions."""
    listed, package = (_figures(study), "plots") if kind == "figures" else (_TABLES, "article")
    captions = yaml.safe_load((ROOT / "paper" / "captions.yaml").read_text(encoding="utf-8"))[kind]
    focus, wanted = study.focus, _conditions(study)
    showers = f"{focus.primary} showers at {focus.zenith:g}°"
    words = {"showers": showers, "cell": f"{showers} and lg E = {focus.lg_energy:g}"}
    return {
        name: exhibit._replace(
            entry=f"muonldf.{package}.{exhibit.entry}",
            caption=captions[exhibit.caption or name].format_map(
                words | focus._asdict() | dict(exhibit.options)
            ),
        )
        for name, exhibit in listed.items()
        if wanted.get(name, True)
    }


def needed_files(study: Study, exhibit: Exhibit) -> dict[str, Any]:
    """Named as the arguments of `Results`."""
    models = [exhibit.options["model"]] if "model" in exhibit.options else []
    files = {
        "summary": "results/summary.nc",
        "fits": "results/fits.nc",
        "template": study.focus_template(),
        "templates": study.template_files(*models),
        "events": study.focus_events(),
        "references": study.cross_check_files(),
        "published": own_file("resources/published_values.csv"),
    }
    return {name: files[name] for name in exhibit.needs}
