from pathlib import Path

import pytest
import yaml

from muonldf import InputError
from muonldf.cli.config_files import with_readable_configs
from muonldf.config.command_line import check_configs


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path("my.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_snakemake_gets_utf8(config, encoding):
    config.write_bytes("# at 30°\r\nfiles: café\r\n".encode(encoding))
    *others, _, name = with_readable_configs(["--configfile", "my.yaml", "--cores", "2"])
    assert yaml.safe_load(Path(name).read_text(encoding="utf-8")) == {"files": "café"}
    assert (name == "my.yaml", others) == (encoding.startswith("utf-8"), ["--cores", "2"])
    assert with_readable_configs(["--configfile=my.yaml"]) == ["--configfile", name]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "my.yaml: .*[Nn]o such file"),
        ("# nothing\n", "my.yaml: it holds no settings"),
        ("events: 3\n\tseed: 1\n", "my.yaml: line 2: not valid YAML"),
        ("events: 3\nevents: 4\n", "my.yaml: line 2: the key 'events' is repeated"),
        (
            "seed: 1\nzeniths: [00, 030]",
            "my.yaml: line 2: YAML reads 030 in base 8, as 24; write 30",
        ),
        ("zeniths: [1:30]", "line 1: YAML reads 1:30 in base 60"),
        ("models:\n- {name: 2.10}", "line 2: YAML reads the name 2.10 as the number 2.1"),
        ("detectors:\n- name: a\n  name: b", "line 3: the key 'name' is repeated .* dash"),
        ('{"ldf": {"alpha": 1, "alpha": 2}}', "the key 'alpha' is repeated"),
    ],
)
def test_a_bad_file_is_named(config, text, cause):
    if text:
        config.write_text(text)
    with pytest.raises(InputError, match=cause):
        with_readable_configs(["--configfile", "my.yaml"])


def test_repeated_options_are_joined_or_refused(config):
    config.write_text("seed: 1")
    typed = "--configfile my.yaml -Ca=1 -n --configfile=my.yaml --config b=2 -- target".split()
    joined = with_readable_configs(typed)
    assert joined == "-n --configfile my.yaml my.yaml --config a=1 b=2 -- target".split()
    check_configs(joined, [config])
    with pytest.raises(InputError, match=r"write --configfile my\.yaml my\.yaml"):
        check_configs(typed, [config])
    with pytest.raises(InputError, match="seed=2: the key is repeated"):
        check_configs(["--config", "seed=1", "seed=2"], [])
    with pytest.raises(InputError, match="'name' is repeated"):
        check_configs(["--config", "detectors=[{name: a, name: b}]"], [])


@pytest.mark.parametrize("option", [["--configfile", "my.yaml"], ["--config", "seed=1"]])
def test_a_target_in_the_wrong_place(config, option):
    config.write_text("seed: 1")
    with pytest.raises(InputError, match=f"is a target, put it before {option[0]}"):
        with_readable_configs([*option, "results/fits.nc"])
