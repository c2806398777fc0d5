"""The public surface as plain data, and what a study's results lack of a released one.

The surface is what a program written against a release relies on: the signatures of the library,
the flags of the commands, the keys of the config, and a study's paths, table columns and LaTeX
macros. tests/release holds the surface of each release, which these functions gave when they ran
in that release's own venv.
"""

import contextlib
import inspect
import io
import json
import re
from pathlib import Path

import yaml

import muonldf
from muonldf.cli.main import main
from muonldf.config.measurement_schema import measurement_schema
from muonldf.locations import SCHEMA

_STORED = Path(__file__).parent.parent / "release"
# The folder of each release, by its commit.
RELEASES = {"334c46b": _STORED, "a24bfa6": _STORED / "a24bfa6", "b576218": _STORED / "b576218"}
# Their paths, columns and macros are those of config/smoke.yaml.
RELEASED = {
    release: json.loads((folder / "surface.json").read_text())
    for release, folder in RELEASES.items()
}
# No figure, table or dataset with any content is smaller.
_LEAST_BYTES = 100


def signatures():
    """Return the name, kind and default of each parameter, by public function or class."""
    found = {}
    for name in sorted(set(muonldf.__all__) - {"InputError", "InputWarning"}):
        parameters = inspect.signature(getattr(muonldf, name)).parameters.values()
        found[name] = [[p.name, p.kind.name, repr(p.default)] for p in parameters]
    return found


def flags(command):
    """Return the flags in the help of `muonldf COMMAND`, or of `muonldf` if `command` is empty."""
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", printed.getvalue())))


def config_keys(node=None, path=""):
    """Yield every key of the config's schema, as a dotted path such as `detectors.area_m2`."""
    node = yaml.safe_load(SCHEMA.read_text()) if node is None else node
    below = [node.get("items"), *(branch["then"] for branch in node.get("allOf", ()))]
    for child in filter(None, below):
        yield from config_keys(child, path)
    for key, child in node.get("properties", {}).items():
        yield f"{path}{key}"
        yield from config_keys(child, f"{path}{key}.")


def measurement_keys():
    """Yield every key of a config's section `measurement`, such as `measurement.fit.segments`."""
    study_schema = yaml.safe_load(SCHEMA.read_text())
    yield from config_keys(measurement_schema(study_schema), "measurement.")


def result_paths(results):
    """Return the public files in a study's folder of results, relative to it."""
    patterns = ("*.*", "figures/*", "tables/*", "templates/*/*.csv")
    found = (path for pattern in patterns for path in results.glob(pattern) if path.is_file())
    return sorted(str(path.relative_to(results)) for path in found)


def table_columns(results):
    """Return the columns of each of a study's CSV tables, by the table's file name."""
    tables = sorted(results.glob("tables/*.csv"))
    return {path.name: path.read_text().partition("\n")[0].split(",") for path in tables}


def macros(results):
    """Return the LaTeX macros of the numbers that a study's article quotes."""
    return sorted(re.findall(r"\\ldf\w+", (results / "tables" / "numbers.tex").read_text()))


def missing_from_study(results, released):
    """Return a line for each of the `released` paths, columns and macros that `results` lacks."""
    missing = []
    for name in released["paths"]:
        path = results / name
        if not path.is_file() or path.stat().st_size < _LEAST_BYTES:
            missing.append(f"file {name}")
    columns_now = table_columns(results)
    for table, columns in released["columns"].items():
        lost_columns = set(columns) - set(columns_now.get(table, ()))
        missing += [f"column {column} of {table}" for column in sorted(lost_columns)]
    lost_macros = set(released["macros"]) - set(macros(results))
    missing += [f"macro {macro}" for macro in sorted(lost_macros)]
    return missing


def missing_from_smoke_study(results):
    """Return a line for all that the smoke study made in any release and `results` lacks."""
    return [
        f"{line}, which {release} made"
        for release, released in RELEASED.items()
        for line in missing_from_study(results, released)
    ]
