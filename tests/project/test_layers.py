"""A part of the library imports only the parts below it."""

import pytest

from muonldf.imports import module_file, with_imports

LIBRARY = module_file("muonldf.cell").parent
# The packages within a folder, lowest first.
LAYERS = {
    ".": """files likelihoods fitting tabular templates simulation experiment calibration
        measurement study documents config jobs tasks cli""".split(),
    "documents": ["plots", "typesetting", "topics"],
    "experiment": ["tables", "masks", "options", "pulses"],
    "tabular": ["text", "formats"],
}


def packages_reached(files, folder):
    """Return the packages within a folder that these files import, directly or not."""
    inside = (path for path in with_imports(*files) if path.is_relative_to(folder))
    return {path.relative_to(folder).parts[0] for path in inside if path.parent != folder}


@pytest.mark.parametrize("folder", LAYERS)
def test_every_package_has_its_layer(folder):
    packages = {path.parent.name for path in (LIBRARY / folder).glob("*/__init__.py")}
    assert packages == set(LAYERS[folder])


@pytest.mark.parametrize(
    ("folder", "layer"), [(folder, layer) for folder in LAYERS for layer in LAYERS[folder]]
)
def test_imports_only_point_down(folder, layer):
    files = list((LIBRARY / folder / layer).rglob("*.py"))
    above = LAYERS[folder][LAYERS[folder].index(layer) + 1 :]
    assert len(files) > 1
    assert not packages_reached(files, LIBRARY / folder) & set(above)


def test_the_small_modules_at_the_top_import_no_package():
    files = set(LIBRARY.glob("*.py")) - {LIBRARY / "__main__.py"}
    assert len(files) > 1
    assert packages_reached(files, LIBRARY) == set()
