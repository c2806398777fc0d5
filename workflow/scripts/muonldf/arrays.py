"""Names for the types of array that the library passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int32]
# A structured array, and one of its rows. Compiled code reads a row's fields as attributes.
Records = NDArray[Any]
Record = Any
