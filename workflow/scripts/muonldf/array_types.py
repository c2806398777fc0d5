"""Names for the types of array that the library passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int32]
# A structured array, whose rows have named fields.
Records = NDArray[Any]
# One row of such an array. Compiled code reads its fields as attributes, and Python by their names.
Record = Any
