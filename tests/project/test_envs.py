"""The conda envs hold what the lock file and the extras name."""

import tomllib

import pytest

from environments import ENVS, LOCK, env_of, pins
from helpers import ROOT


@pytest.mark.parametrize("env", ENVS)
def test_env_pins_agree_with_the_lock_file(env):
    assert ENVS[env]["channels"] == ["conda-forge"]
    assert pins(env)
    assert set(pins(env)) <= set(LOCK.read_text().lower().splitlines())


def test_the_env_that_reads_events_has_the_reader_of_every_format():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    readers = {requirement.partition(">")[0] for requirement in extras["formats"]}
    assert readers < {pin.partition("=")[0] for pin in pins(env_of("sum_files"))}
