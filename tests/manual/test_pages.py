"""The manual is complete, its examples run, and what it points to exists."""

import doctest
import re
import runpy
import shlex
import shutil

import pytest
import yaml

import muonldf
from helpers import DEFAULT, ROOT
from muonldf.cli.main import main
from muonldf.config.study import checked_settings
from muonldf.fitting.methods import METHODS
from surface import config_keys, measurement_keys

DOCS = ROOT / "docs"
CONFIG_README = ROOT / "config" / "README.md"
PAGES = [ROOT / "README.md", CONFIG_README, *sorted(DOCS.rglob("*.md"))]
GUIDES = sorted(DOCS.glob("*.md"))
CODE_BLOCK = re.compile(r"^```.*?^```", re.M | re.S)


def page_id(page):
    return str(page.relative_to(ROOT))


def prose(page):
    return CODE_BLOCK.sub("", page.read_text())


def anchors(page):
    """The anchors that a git host and the site both give to a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", muonldf.__all__)
def test_a_public_name_is_promised_and_in_the_reference(name):
    assert f"`{name}`" in (DOCS / "interface.md").read_text()
    assert f":: muonldf.{name}\n" in (DOCS / "reference" / "library.md").read_text()


def test_every_command_is_in_the_reference(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    listing = capsys.readouterr().out.partition("commands:\n")[2].partition("\n\n")[0]
    commands = [line.split()[0] for line in listing.splitlines()]
    page = (DOCS / "reference" / "commands.md").read_text()
    assert re.findall(r"^## muonldf (\w+)", page, re.M) == commands


def test_every_config_key_has_a_description():
    reference = runpy.run_path(DOCS / "_extensions" / "config_reference.py")["config_reference"]()
    described = set()
    for section in re.split(r"^#+ ", reference, flags=re.M)[1:]:
        title, _, body = section.partition("\n")
        path = "models" if title.startswith("`source:") else title.strip("`")
        described.add(path)
        for key in re.findall(r"^- \*\*`(\w+)`\*\*: \S", body, re.M):
            described.add(key if title == "The top level" else f"{path}.{key}")
    # A measurement's models have the keys of a study's.
    keys = {key.replace("measurement.models.", "models.") for key in measurement_keys()}
    assert {*config_keys(), *keys} - described == set()


def test_every_method_is_listed():
    assert [name for name in METHODS if f"`{name}`" not in CONFIG_README.read_text()] == []


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_the_configs_are_valid(page):
    for block in re.findall(r"^```yaml\n(.*?)^```", page.read_text(), re.M | re.S):
        checked_settings(DEFAULT | yaml.safe_load(block))


@pytest.mark.parametrize(
    "page",
    [page for page in GUIDES if re.search(r"^(>>>|\$) ", page.read_text(), re.M)],
    ids=page_id,
)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "resources", tmp_path / "resources")
    monkeypatch.chdir(tmp_path)
    text = page.read_text()
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    for line, shown in re.findall(r"^\$ muonldf (.*)\n((?:[^$`].*\n)*)", text, re.M):
        assert main(shlex.split(line)) == 0
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(shown, printed, flags), printed
    parser = doctest.DocTestParser()
    examples = parser.get_doctest(text.replace("```", "\n"), {}, page.name, page.name, 0)
    assert not doctest.DocTestRunner(optionflags=flags).run(examples).failed


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_the_relative_links_lead_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.is_file(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("page", [ROOT / "README.md", CONFIG_README, *GUIDES], ids=page_id)
def test_the_named_source_files_exist(page):
    """A page may give only the end of a path, such as `fitting/newton.py`."""
    folders = "benchmarks config docs envs paper resources tests workflow".split()
    paths = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*")]
    named = re.findall(r"[` ]([\w./-]+\.(?:py|smk|typ|mplstyle))\b", prose(page))
    named += re.findall(rf"[` ]((?:{'|'.join(folders)})/[\w./-]*[\w/])", prose(page))
    named = {name.rstrip("/") for name in named if "NAME" not in name and "_build" not in name}
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []
