"""The US standard atmosphere in Linsley's layers, over a flat Earth.

The depth at a height is the mass of the air above it, in g/cm2. Within a layer,

    depth = offset + scale exp(-height / scale height).
"""

import math

from muonldf.compiled import inner

TOP_M = 100_000.0
# A value for each layer, from the lowest up. A layer reaches from its floor to the next one.
_FLOOR_M = (-math.inf, 4000.0, 10_000.0, 40_000.0)
_OFFSET = (-186.555305, -94.919, 0.61289, 0.0)
_SCALE = (1222.6562, 1144.9069, 1305.5948, 540.1778)
_SCALE_HEIGHT_M = (9941.8638, 8781.5355, 6361.4304, 7721.7016)
_FLOOR_DEPTH = tuple(
    _OFFSET[layer] + _SCALE[layer] * math.exp(-floor_m / _SCALE_HEIGHT_M[layer])
    for layer, floor_m in enumerate(_FLOOR_M)
)
_TOP_LAYER = len(_FLOOR_M) - 1


@inner
def depth_at(height_m: float) -> float:
    """Return the vertical depth, in g/cm2, at a height above sea level."""
    layer = _TOP_LAYER
    while height_m < _FLOOR_M[layer]:
        layer -= 1
    return _OFFSET[layer] + _SCALE[layer] * math.exp(-height_m / _SCALE_HEIGHT_M[layer])


@inner
def height_at(depth: float) -> float:
    """Return the height above sea level, in m, of a vertical depth in g/cm2."""
    layer = _TOP_LAYER
    while depth > _FLOOR_DEPTH[layer]:
        layer -= 1
    return -_SCALE_HEIGHT_M[layer] * math.log((depth - _OFFSET[layer]) / _SCALE[layer])
