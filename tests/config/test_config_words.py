"""A user of the workflow is told of the config's keys, and of where they belong."""

import ast
import re
from pathlib import Path

import pytest

import muonldf
from muonldf.config.config_words import with_config_keys
from muonldf.config.measurement_schema import measurement_schema
from muonldf.config.study import checked_settings, full_schema
from muonldf.errors import InputError, held_warnings, reworded_by, warn


def messages_with_flags():
    """Yield each text in the code that reads events which names a flag, without docstrings."""
    for layer in ("tabular", "experiment", "calibration", "measurement"):
        for path in (Path(muonldf.__file__).parent / layer).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            for node in nodes:
                is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
                if is_text and node not in docstrings and re.search("--[a-z]", node.value):
                    yield node.value


def test_every_flag_in_a_message_becomes_a_key_of_the_config():
    reworded = " ".join(map(with_config_keys, messages_with_flags()))
    assert not re.findall("--[a-z].*", reworded)
    sections = measurement_schema(full_schema())["properties"]
    keys = re.findall(r"\b(fit|calibration)\.(\w+)", reworded)
    assert {("fit", "dead_time_ns"), ("calibration", "quiet_ns")} <= set(keys)
    for section, key in keys:
        assert key in sections[section]["properties"]


@pytest.mark.parametrize(
    "message",
    [
        "old --mask 2.csv: line 2: k is missing",
        "calibration of 'no --quiet-ns here': too few events",
        "a.csv: time_ns 'x: --mask y' is not a number",
        "a.csv: it is late [b: --mask c, line 2]",
        "it is in run--mask, --mask.csv and --masks too",
    ],
)
def test_a_user_s_text_stays(message):
    assert with_config_keys(message) == message


def test_warnings_and_errors_are_reworded_only_within_the_block():
    with held_warnings() as held:
        with pytest.raises(InputError, match=r"give fit\.mask"), reworded_by(with_config_keys):
            warn("no window (--quiet-ns)")
            raise InputError("give --mask")
        warn("give --mask")
    assert held == ["no window (calibration.quiet_ns)", "give --mask"]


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
