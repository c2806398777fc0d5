"""Programs that some tests need and pip does not install."""

import os
import shutil

import pytest


def require(tool):
    """Skip the test if the tool is missing, or fail it where .ci/run has promised every tool."""
    if not shutil.which(tool):
        stop = pytest.fail if os.environ.get("REQUIRE_TOOLS") else pytest.skip
        stop(f"needs {tool}, which is not on the PATH")
