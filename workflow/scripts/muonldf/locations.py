"""Where the workflow's own files are, in a checkout or in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_BUNDLE = _PACKAGE / "_bundle"
ROOT = _BUNDLE if _BUNDLE.is_dir() else _PACKAGE.parents[2]
SCRIPTS = ROOT / "workflow" / "scripts"
RULES = ROOT / "workflow" / "rules"
DEFAULT_CONFIG = ROOT / "config" / "config.yaml"
SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"
MEASUREMENT_SCHEMA = SCHEMA.with_name("measurement.schema.yaml")
MEASUREMENT_CONFIG = DEFAULT_CONFIG.with_name("measurement.yaml")
# Only a checkout has the top one, which includes the other.
SNAKEFILE = (
    ROOT / "Snakefile" if (ROOT / "Snakefile").is_file() else ROOT / "workflow" / "Snakefile"
)


def own_file(name: str) -> str:
    """Return the path of one of the project's files.

    It is relative where possible, so that moving a checkout reruns nothing.
    """
    path = ROOT / name
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
