from pathlib import Path

import pytest
import yaml

from muonldf import InputError
from muonldf.cli.config_files import with_readable_configs


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path("my.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_snakemake_gets_utf8(config, encoding):
    config.write_bytes("# at 30°\r\nfiles: café\r\n".encode(encoding))
    _, name, *others = with_readable_configs(["--configfile", "my.yaml", "--cores", "2"])
    assert yaml.safe_load(Path(name).read_text(encoding="utf-8")) == {"files": "café"}
    assert (name == "my.yaml", others) == (encoding.startswith("utf-8"), ["--cores", "2"])
    assert with_readable_configs(["--configfile=my.yaml"]) == [f"--configfile={name}"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "my.yaml: .*[Nn]o such file"),
        ("# nothing\n", "my.yaml: it holds no settings"),
        ("events: 3\n\tseed: 1\n", "my.yaml: line 2: not valid YAML"),
        ("events: 3\nevents: 4\n", "my.yaml: line 2: the key 'events' is repeated"),
    ],
)
def test_a_bad_file_is_named(config, text, cause):
    if text:
        config.write_text(text)
    with pytest.raises(InputError, match=cause):
        with_readable_configs(["--configfile", "my.yaml"])
