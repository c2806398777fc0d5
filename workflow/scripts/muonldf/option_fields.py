"""Settings that carry their own meaning and limits.

A field of a dataclass is written as `name: Annotated[type, About(...)] = default`. The checks of
its value, the command's flag, the config's schema and the docstrings all read that one line.
"""

from dataclasses import fields
from functools import cache
from typing import Any, NamedTuple, get_args

from muonldf.errors import check_number


class Limits(NamedTuple):
    """The range of a number, with both ends included."""

    least: float
    most: float
    whole: bool = False  # whether it must be a whole number

    def check(self, name: str, value: object) -> None:
        """Raise an InputError with this name unless the value is a number within the limits."""
        check_number(name, value, self.least, self.most, whole=self.whole)


class Assumed(float):
    """A default value, which can be told from the same number that a user has given."""


class About(NamedTuple):
    """What users are told of one setting, and the values that it may take."""

    meaning: str  # whole sentences, with the unit
    placeholder: str | tuple[str, str] = ""  # its value in a command's help; two for a pair
    limits: Limits | None = None  # for a single number
    choices: tuple[str, ...] = ()  # for one of several names


@cache
def about_fields(record: type) -> dict[str, About]:
    """Return the description of each field of a dataclass, by the field's name."""
    return {field.name: get_args(field.type)[1] for field in fields(record)}


def limits_of(record: type, name: str) -> Limits:
    """Return the limits of a field of a dataclass that holds a number."""
    limits = about_fields(record)[name].limits
    assert limits is not None, f"{name} is no number"
    return limits


def check_limits(settings: Any) -> None:
    """Raise an InputError for the first number of a dataclass that is outside its limits.

    A field may be None if that is its default.
    """
    record: type = type(settings)
    for field in fields(settings):
        value = getattr(settings, field.name)
        if value is None and field.default is None:
            continue
        limits = about_fields(record)[field.name].limits
        if limits is not None:
            limits.check(field.name, value)
