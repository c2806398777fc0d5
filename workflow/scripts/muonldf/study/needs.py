"""A job's memory and run time, which double with each retry."""

import math
from collections.abc import Callable
from typing import Any

Need = float | Callable[[Any, Any], float]


def _growing(need: Need) -> Callable[[Any, Any, int], int]:
    def resource(wildcards: Any, input: Any, attempt: int) -> int:
        first_try = need(wildcards, input) if callable(need) else need
        return math.ceil(first_try) << (attempt - 1)

    return resource


memory_mb = minutes = _growing
