"""The words that messages share: the name of an option, and the first few of a long list.

A user sets an option with a flag of the command, a key of the config or a keyword in Python. A
message must name it as that user has typed it.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import Enum, auto


class Caller(Enum):
    """The way in which a user runs the library."""

    PYTHON = auto()
    COMMAND = auto()
    CONFIG = auto()  # through the workflow


# The options whose key in a config's `measurement` is not under `fit`.
_OTHER_KEYS = {
    "quiet_ns": "calibration.quiet_ns",
    "trace_ns": "calibration.trace_ns",
    "join": "the period's join",
    "calibration": "the period's calibration",
}
_callers = [Caller.PYTHON]


@contextmanager
def called_from(caller: Caller) -> Iterator[None]:
    """Word the block's messages for this kind of user."""
    _callers.append(caller)
    try:
        yield
    finally:
        _callers.pop()


def present_caller() -> Caller:
    """Return the kind of user that messages are now worded for."""
    return _callers[-1]


def option_name(keyword: str) -> str:
    """Return an option as the present user would type it.

    >>> with called_from(Caller.COMMAND):
    ...     option_name("dead_time_ns")
    '--dead-time-ns'
    >>> with called_from(Caller.CONFIG):
    ...     option_name("dead_time_ns")
    'fit.dead_time_ns'
    >>> option_name("dead_time_ns")
    'dead_time_ns='
    """
    if present_caller() is Caller.COMMAND:
        return "--" + keyword.replace("_", "-")
    if present_caller() is Caller.CONFIG:
        return _OTHER_KEYS.get(keyword, f"fit.{keyword}")
    return f"{keyword}="


def and_more(count: int, noun: str = "") -> str:
    """Return the words that stand for so many things which are not named.

    >>> and_more(1200), and_more(1, "file"), and_more(2, "file")
    ('and 1,200 more', 'and 1 more file', 'and 2 more files')
    """
    nouns = f"{noun}s" if noun and count != 1 else noun
    return f"and {count:,} more {nouns}".rstrip()


def first_few(things: Sequence[object], most: int, noun: str = "") -> list[str]:
    """Return the first things as text, and then the number of the others if there are any.

    >>> first_few("abcde", 2)
    ['a', 'b', 'and 3 more']
    """
    named = [str(thing) for thing in things[:most]]
    return [*named, and_more(len(things) - most, noun)] if len(things) > most else named
