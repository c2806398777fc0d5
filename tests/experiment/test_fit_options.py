"""The places that name the options of a fit must agree with FitOptions."""

import inspect
from dataclasses import fields

import pandas as pd
import pytest
import yaml

import surface
from helpers import DEFAULT, ROOT
from muonldf import EventCost, InputError, Ldf, fit_events
from muonldf.cli.main import main
from muonldf.config.study import checked_settings, full_schema
from muonldf.detector import Counter
from muonldf.experiment.options.fit import FitOptions
from muonldf.option_fields import about_fields

DEFAULTS = {field.name: field.default for field in fields(FitOptions)}
# A cost has no minimiser and no result, and its ldf is any function.
NOT_OF_A_COST = {"ldf", "beta", "beta_column", "beta_prior", "beta_range", "keep"}
COUNTER_NUMBERS = {name: about for name, about in about_fields(Counter).items() if about.limits}


def keyword_defaults(public, leaving_out):
    parameters = inspect.signature(public).parameters
    return {name: parameters[name].default for name in parameters.keys() - leaving_out}


def test_the_signatures_have_every_option_with_its_default():
    assert keyword_defaults(fit_events, {"rows", "stations", "original_ids"}) == DEFAULTS
    of_a_cost = {name: DEFAULTS[name] for name in DEFAULTS.keys() - NOT_OF_A_COST}
    assert keyword_defaults(EventCost, {"rows", "ldf"}) == of_a_cost


class Intercepted(Exception):
    pass


def intercept(*_, **keywords):
    raise Intercepted(keywords)


@pytest.mark.parametrize(
    ("public", "names"), [(fit_events, set(DEFAULTS)), (EventCost, set(DEFAULTS) - NOT_OF_A_COST)]
)
def test_every_keyword_is_handed_on_under_its_own_name(monkeypatch, public, names):
    given = {name: object() for name in names} | {"method": "ideal"}
    monkeypatch.setattr(f"{public.__module__}.FitOptions", intercept)
    with pytest.raises(Intercepted) as caught:
        public(pd.DataFrame(), **given)
    assert caught.value.args[0] == given


def test_the_command_has_the_same_defaults(monkeypatch):
    monkeypatch.setattr("muonldf.cli.fit.fit_files", intercept)
    with pytest.raises(Intercepted) as caught:
        main(["fit", "events.csv"])
    handed_on = {name: caught.value.args[0][name] for name in DEFAULTS}
    assert handed_on == DEFAULTS | {"ldf": Ldf(), "keep": ""}


def test_the_docs_name_every_flag():
    docs = "".join(
        (ROOT / "docs" / page).read_text()
        for page in ("fitting.md", "real-arrays.md", "charge.md", "tables.md")
    )
    flags = set(surface.flags("fit")) - {"-h", "--help", "--output"}
    assert [flag for flag in flags if flag not in docs] == []


@pytest.mark.parametrize("name", COUNTER_NUMBERS)
def test_the_config_and_the_library_refuse_the_same_counters(name):
    limits = COUNTER_NUMBERS[name].limits
    for value in (limits.least - 1, 2 * limits.most):
        with pytest.raises(InputError, match=rf"detectors\[0\].{name}"):
            checked_settings(DEFAULT | {"detectors": [{"name": "a", name: value}]})
        with pytest.raises(InputError, match=f"{name} must be a number from"):
            FitOptions(**{name: value}) if name in DEFAULTS else Counter(**{name: value})


def test_what_a_study_takes_can_be_fitted():
    top = full_schema()["properties"]
    rules = top["detectors"]["items"]["properties"] | top["ldf"]["properties"]
    rules["reference_m"] = rules["reference_distance_m"]
    for name, about in (COUNTER_NUMBERS | about_fields(Ldf)).items():
        assert about.limits.least <= rules[name]["minimum"], name
        assert rules[name]["maximum"] <= about.limits.most, name


def test_plain_yaml_values_will_do():
    typed = yaml.safe_load(
        "{beta_prior: [2.8, 0.2], beta_range: [1, 4], ldf: {alpha: 1}, keep: [a]}"
    )
    plain = FitOptions.from_keywords(typed)
    usual = FitOptions(beta_prior=(2.8, 0.2), beta_range=(1, 4), ldf=Ldf(alpha=1), keep="a")
    assert (plain.fit_settings, plain.columns()) == (usual.fit_settings, usual.columns())


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"reference_m": 600}, "reference_m belongs in ldf; give ldf={'reference_m': 600}"),
        ({"window": 3}, "unknown option 'window'; known: .*window_ns"),
        ({"ldf": {"r1": 3}}, "unknown key of ldf 'r1'; known: .*r1_m"),
        ({"ldf": {"r1_m": 0}}, "r1_m must be a number from"),
        ({"efficiency": None}, "efficiency must be a number from"),
        ({"segments": 64, "modules": 5}, "64 segments do not make 5 equal modules"),
    ],
)
def test_a_wrong_option_is_named(keywords, message):
    with pytest.raises(InputError, match=message):
        FitOptions.from_keywords(keywords)
