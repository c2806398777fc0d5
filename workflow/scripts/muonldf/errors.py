"""Errors that users can mend themselves, and the category of warnings.

A *place* says where a fault is, such as a file or a line. An error has its places in front, as in
"events.csv: line 3: k is missing".
"""

import sys
from collections.abc import Iterator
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


class InputWarning(UserWarning):
    """The category of the library's warnings, which say that some input is probably not as meant.

    They go through Python's `warnings`, so a notebook shows them, and a script can turn them into
    errors. The `muonldf` command and the workflow always print them.

    Parameters
    ----------
    message : str
        What is doubtful, and where.

    Examples
    --------
    >>> import warnings
    >>> import pandas as pd
    >>> from muonldf import InputWarning, fit_events
    >>> rows = pd.DataFrame({"event": 1, "station": [1, 2], "distance_m": [300, 600], "bin": 0})
    >>> mask = pd.DataFrame({"event": [9], "station": [1], "segment": [0]})
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", InputWarning)
    ...     fit_events(rows.assign(k=[50, 9]), mask=mask)
    Traceback (most recent call last):
    muonldf.errors.InputWarning: the mask: no event has the id 9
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


def printable(text: str) -> str:
    """Return the text with control characters spelt out, so they cannot act on a terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def chatter(text: str) -> None:
    """Write another program's output to the log of the running job. Outside a job, drop it."""
    # A job replaces standard error with a stream that has this method.
    write_to_log = getattr(sys.stderr, "log_only", None)
    if write_to_log is not None:
        write_to_log("".join(f"| {line}\n" for line in text.splitlines()))
