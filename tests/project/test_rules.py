"""Each rule has its script, env, log and resources."""

from environments import ENVS, RULES, env_of
from helpers import ROOT


def test_every_rule_is_complete():
    assert {env_of(rule) for rule in RULES} == set(ENVS)
    assert {*RULES, "prelude"} == {p.stem for p in (ROOT / "workflow" / "scripts").glob("*.py")}
    for rule, body in RULES.items():
        for part in ("log:", "benchmark:", "mem_mb=", "runtime="):
            assert part in body, rule
