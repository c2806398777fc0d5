"""Puts the workflow into the wheel, laid out as in a checkout."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleWorkflow(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version != "editable":
            # The library comes along a second time: conda envs import it from beside the scripts.
            for folder in ("config", "envs", "paper", "resources", "workflow"):
                build_data["force_include"][folder] = f"muonldf/_bundle/{folder}"
