"""Errors that users can mend themselves, and warnings.

A *place* says where a fault is, such as a file or a line. An error has its places in front, as in
"events.csv: line 3: k is missing". A warning may have one in brackets after its *cause*, as in
"the times look rounded [event 7]".
"""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real


class InputError(ValueError):
    """The error that is raised for bad input: a table, a file, a config or an argument.

    Its message gives the cause, after the file and the line or row where there are such. It
    is a kind of ValueError, so `except ValueError` catches it too. The `muonldf` command prints
    the message without a traceback, and exits with a non-zero status.

    Parameters
    ----------
    message : str
        What is wrong and where. `str(error)` gives it back.

    Examples
    --------
    >>> import pandas as pd
    >>> from muonldf import InputError, fit_events
    >>> rows = pd.DataFrame({"event": [1], "station": [1], "distance_m": "far", "bin": 0, "k": 5})
    >>> try:
    ...     fit_events(rows)
    ... except InputError as error:
    ...     print(error)
    row 0: distance_m 'far' is not a finite number
    """


class NoRowsError(InputError):
    """The error for a table that has its columns but no rows."""


class WriteError(InputError):
    """The error for an output that cannot be written. It names the output, so needs no place."""


def os_message(error: OSError) -> str:
    """Return an error of the operating system in words, after its file if it has one."""
    if error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error.strerror or error)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a place before the message of any bad input or unreadable file within."""
    try:
        yield
    except WriteError:
        raise
    except InputError as error:
        raise type(error)(f"{place}: {error}" if place else str(error)) from None
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from None


def check_number(
    name: str, value: object, least: float, most: float, *, whole: bool = False
) -> None:
    """Raise an InputError unless the value is a number from `least` to `most`."""
    if not (isinstance(value, Real) and least <= float(value) <= most):
        raise InputError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}")
    if whole and float(value) % 1:
        raise InputError(f"{name} must be a whole number, not {value}")


# A list of warnings for each `held_warnings` block that is open, the innermost last.
_held: list[list[str]] = []


def warn(message: str) -> None:
    """Print a warning to standard error, unless warnings are being held."""
    if _held:
        _held[-1].append(message)
    else:
        print(f"warning: {message}", file=sys.stderr)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Yield a list that collects the block's warnings unprinted, so a result can carry them."""
    _held.append([])
    try:
        yield _held[-1]
    finally:
        _held.pop()


def cause_of(warning: str) -> str:
    """Return a warning without the place in brackets at its end."""
    return warning.partition(" [")[0]


def once_each(warnings: Iterable[str]) -> list[str]:
    """Return one warning for each cause, with its first place and the number of others.

    >>> once_each(["late [a]", "early [b]", "late [c]"])
    ['late [a, and 1 more]', 'early [b]']
    """
    by_cause: dict[str, list[str]] = {}
    for warning in dict.fromkeys(warnings):
        by_cause.setdefault(cause_of(warning), []).append(warning)
    merged = []
    for first, *others in by_cause.values():
        if others:
            merged.append(f"{first.removesuffix(']')}, and {len(others)} more]")
        else:
            merged.append(first)
    return merged


def printable(text: str) -> str:
    """Return the text with control characters spelt out, so they cannot act on a terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def chatter(text: str) -> None:
    """Write another program's output to the log of the running job. Outside a job, drop it."""
    # A job replaces standard error with a stream that has this method.
    write_to_log = getattr(sys.stderr, "log_only", None)
    if write_to_log is not None:
        write_to_log("".join(f"| {line}\n" for line in text.splitlines()))
