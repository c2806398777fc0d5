"""The conda envs against conda-forge itself, which is often some versions behind PyPI."""

import subprocess

import pytest

from environments import ENVS, LOCK
from external_tools import require

pytestmark = pytest.mark.install


@pytest.mark.parametrize("env", sorted(ENVS))
def test_conda_forge_has_the_pins_of_an_env(tmp_path_factory, env):
    require("micromamba")
    # The envs share one download of the channel's index.
    root = tmp_path_factory.getbasetemp() / "micromamba"
    solve = ["micromamba", "create", "--yes", "--dry-run", "--root-prefix", root, "--name", env]
    done = subprocess.run(
        [*solve, "--file", LOCK.with_name(f"{env}.yaml")], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-2000:]
