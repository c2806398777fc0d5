"""Promises about the project's own files."""

import doctest
import re
import shlex
import shutil

import pytest

import muonldf
from environments import ENVS, LOCK, RULES, env_of, pins
from helpers import ROOT
from muonldf.cli.main import main
from muonldf.documents.typesetting.typeset import typeset
from muonldf.imports import module_file, with_imports
from surface import config_keys

LAYERS = """files likelihoods fitting tabular templates simulation experiment calibration
    measurement study documents config jobs tasks cli""".split()


@pytest.mark.parametrize("env", ENVS)
def test_env_pins_agree_with_the_lock_file(env):
    assert ENVS[env]["channels"] == ["conda-forge"]
    assert pins(env)
    assert set(pins(env)) <= set(LOCK.read_text().lower().splitlines())


def test_every_rule_is_complete():
    assert {env_of(rule) for rule in RULES} == set(ENVS)
    assert {*RULES, "prelude"} == {p.stem for p in (ROOT / "workflow" / "scripts").glob("*.py")}
    for rule, body in RULES.items():
        for part in ("log:", "benchmark:", "mem_mb=", "runtime="):
            assert part in body, rule


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_only_point_down(layer):
    files = list(module_file("muonldf.cell").parent.joinpath(layer).rglob("*.py"))
    reached = {part for path in with_imports(*files) for part in path.parts[-3:-1]}
    assert len(files) > 1
    assert not reached & set(LAYERS[LAYERS.index(layer) + 1 :])


def test_the_docs_list_the_public_names_and_every_config_key():
    assert [
        name
        for name in muonldf.__all__
        if f"`{name}" not in (ROOT / "docs" / "interface.md").read_text()
    ] == []

    described = (ROOT / "config" / "README.md").read_text()
    assert [key for key in config_keys() if f"{key.rpartition('.')[2]}`" not in described] == []


@pytest.mark.parametrize(
    "page", ["fitting.md", "real-arrays.md", "charge.md", "calibration.md", "interface.md"]
)
def test_the_examples_in_the_docs(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "resources", tmp_path / "resources")
    monkeypatch.chdir(tmp_path)
    text, checker = (ROOT / "docs" / page).read_text(), doctest.OutputChecker()
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    for line, shown in re.findall(r"^\$ muonldf (.*)\n((?:[^$`].*\n)*)", text, re.M):
        assert main(shlex.split(line)) == 0
        assert checker.check_output(shown, printed := capsys.readouterr().out, flags), printed
    examples = doctest.DocTestParser().get_doctest(text.replace("```", "\n"), {}, page, page, 0)
    failed, tried = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert tried and not failed


@pytest.mark.parametrize(
    "line",
    [
        "from .ldf import Ldf",
        "from . import cell, ldf",
        "import muonldf.ldf as shape",
        "from muonldf import (\n    cell,\n    Ldf,\n)",
        "import muonldf; muonldf.Ldf()",
    ],
)
def test_every_form_of_import_is_followed(tmp_path, monkeypatch, line):
    monkeypatch.setattr("muonldf.imports._ROOT", tmp_path)
    (tmp_path / "muonldf").mkdir()
    module_file("muonldf.ldf").touch()
    module_file("muonldf.mine").write_text(line)
    assert module_file("muonldf.ldf") in with_imports(module_file("muonldf.mine"))


def test_a_mistake_in_a_section_is_located(tmp_path):
    (tmp_path / "main.typ").write_text("Fine.\nCost $x = 3")
    with pytest.raises(muonldf.InputError, match=r"(?s)unclosed.*main.typ:2"):
        typeset({".": [tmp_path / "main.typ"]}, {}, 1)
