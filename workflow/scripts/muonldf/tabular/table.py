"""A table in memory, which can say where a bad value came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from muonldf.arrays import Floats
from muonldf.errors import InputError, warn


def changes(*keys: NDArray[Any]) -> NDArray[np.bool_]:
    """For sorted rows, where a new combination of the keys begins."""
    new = np.zeros(len(keys[0]), bool)
    new[:1] = True
    for key in keys:
        new[1:] |= key[1:] != key[:-1]
    return new


class Labels(NamedTuple):
    """A column of text. Names are in order of first appearance."""

    codes: NDArray[np.int32]
    names: list[str]

    def at(self, row: int) -> str:
        return self.names[self.codes[row]]


@dataclass
class Table:
    numbers: dict[str, Floats]  # NaN where empty
    labels: dict[str, Labels]
    place: Callable[[int], str]  # such as "line 12", for a row
    name: str
    # What the doubles of an exact column lack, if any of them is large.
    remainders: dict[str, Floats] = field(default_factory=dict)

    def warn(self, cause: str) -> None:
        warn(f"{self.name}: {cause}")

    def refuse(self, wrong: NDArray[np.bool_], cause: Callable[[int], str]) -> None:
        """Raise for the first wrong row, if there is one."""
        if wrong.any():
            row = int(np.argmax(wrong))
            raise InputError(f"{self.place(row)}: {cause(row)}")

    def refuse_repeats(
        self, order: NDArray[np.intp], is_new: NDArray[np.bool_], what: Callable[[int], str]
    ) -> None:
        """`order` sorts the rows stably by some key, and `is_new` is `changes` of that key."""
        if not is_new.all():
            at = int(np.argmin(is_new))
            row, twin = int(order[at]), int(order[at - 1])
            raise InputError(f"{self.place(row)}: {what(row)} repeats {self.place(twin)}")

    def checked(
        self,
        name: str,
        least: float,
        most: float,
        *,
        whole: bool = False,
        positive: bool = False,
        may_be_empty: bool = False,
    ) -> Floats:
        values = self.numbers[name]

        def refuse(wrong: NDArray[np.bool_], cause: str) -> None:
            self.refuse(wrong, lambda row: f"{name} is {values[row]:.10g}, {cause}")

        if not may_be_empty:
            self.refuse(np.isnan(values), lambda _: f"{name} is missing")
        if positive:
            refuse(values <= 0, "but must be above zero")
        refuse(values < least, f"but must be at least {least:g}" if least else "which is negative")
        refuse(values > most, f"but must be at most {most:g}")
        if whole:
            refuse(np.floor(values) < values, "but must be a whole number")
        return values

    def filled(self, name: str) -> Labels:
        labels = self.labels[name]
        if "" in labels.names:
            self.refuse(labels.codes == labels.names.index(""), lambda _: f"{name} is missing")
        return labels
