"""The minimiser's algebra in four parameters, against dense linear algebra."""

import numpy as np
import pytest

from muonldf.fitting.quadratic import IDENTITY, ZERO, Point, Valley, relaxed, to_level


@pytest.mark.parametrize("seed", range(5))
def test_minimum_and_bounds_of_a_quadratic(seed):
    rng = np.random.default_rng(seed)
    root, gradient = rng.normal(size=(6, 4)), rng.normal(size=4)
    hessian = root.T @ root
    point = Point(ZERO, 0.0, tuple(gradient), tuple(map(tuple, hessian)))
    best = -np.linalg.solve(hessian, gradient)
    held, *others = rng.permutation(4)
    valley = Valley(ZERO, IDENTITY)
    for index in others:
        valley = relaxed(point, valley, index)
    assert relaxed(point, valley, held).step == pytest.approx(best)
    sigma = np.sqrt(2 * np.linalg.inv(hessian)[held, held])
    for side in (-1, 1):
        step = to_level(point, valley.step, valley.axes[held], gradient @ best / 2 + 1, side)
        assert step[held] == pytest.approx(best[held] + side * sigma)
