"""A part of the library imports only the parts below it."""

import pytest

from muonldf.imports import module_file, with_imports

LAYERS = """files likelihoods fitting tabular templates simulation experiment calibration
    measurement study documents config jobs tasks cli""".split()


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_only_point_down(layer):
    files = list(module_file("muonldf.cell").parent.joinpath(layer).rglob("*.py"))
    reached = {part for path in with_imports(*files) for part in path.parts[-3:-1]}
    assert len(files) > 1
    assert not reached & set(LAYERS[LAYERS.index(layer) + 1 :])
