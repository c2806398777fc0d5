"""Errors that users can mend themselves, and warnings.

A *place* says where a fault is, such as a file or a line. An error has its places in front, as in
"events.csv: line 3: k is missing". A warning may have one in brackets after its *cause*, as in
"the times look rounded [event 7]".
"""

import inspect
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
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


# What each open block of `held_warnings` or `printed_warnings` does with one, the innermost last.
_receivers: list[Callable[[str], None]] = []
# What each open block of `reworded_by` does to a message.
_rewordings: list[Callable[[str], str]] = []


@contextmanager
def reworded_by(reword: Callable[[str], str]) -> Iterator[None]:
    """Pass the block's warnings, and the message of any bad input within, through a function."""
    _rewordings.append(reword)
    try:
        yield
    except InputError as error:
        raise type(error)(reword(str(error))) from None
    finally:
        _rewordings.pop()


def worded(message: str) -> str:
    """Return a message as it would be shown now, so that a result can store it like that."""
    return _rewordings[-1](message) if _rewordings else message


def _frames_in_library() -> int:
    """Return how many calls lie between the caller of this function and the user's own code."""
    count = 0
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("muonldf.", "contextlib")):
        count += 1
        frame = frame.f_back
    return count - 1


def warn(message: str) -> None:
    """Issue an InputWarning at the user's own line, unless warnings are being held or printed."""
    message = worded(message)
    if _receivers:
        _receivers[-1](message)
    else:
        warnings.warn(message, InputWarning, stacklevel=_frames_in_library() + 1)


@contextmanager
def _warnings_to(receiver: Callable[[str], None]) -> Iterator[None]:
    _receivers.append(receiver)
    try:
        yield
    finally:
        _receivers.pop()


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Yield a list that collects the block's warnings unshown, so a result can carry them."""
    held: list[str] = []
    with _warnings_to(held.append):
        yield held


@contextmanager
def noted_warnings() -> Iterator[list[str]]:
    """Yield a list that collects the block's warnings. They are given too, even before an error."""
    held: list[str] = []
    try:
        with _warnings_to(held.append):
            yield held
    finally:
        for message in held:
            warn(message)


def print_warning(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


@contextmanager
def printed_warnings() -> Iterator[None]:
    """Print the block's warnings as plain lines, as the command and the workflow's jobs do."""
    with _warnings_to(print_warning):
        yield


def cause_of(warning: str) -> str:
    """Return a warning without the place in brackets at its end."""
    return warning.partition(" [")[0]


def once_each(messages: Iterable[str]) -> list[str]:
    """Return one warning for each cause, with its first place and the number of others.

    >>> once_each(["late [a]", "early [b]", "late [c]"])
    ['late [a, and 1 more]', 'early [b]']
    """
    by_cause: dict[str, list[str]] = {}
    for warning in dict.fromkeys(messages):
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
