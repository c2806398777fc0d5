"""The one message for a binary file that its format's library cannot read."""

from collections.abc import Iterator
from contextlib import contextmanager

from muonldf.errors import InputError, InputWarning, located


@contextmanager
def reporting_damage(format_name: str, file: object = None) -> Iterator[None]:
    """Turn whatever a format's library raises into an InputError, which may name the file."""
    try:
        yield
    except (InputError, InputWarning, MemoryError):
        raise
    except Exception as error:  # each library has errors of its own, and lets others through
        lines = str(error).strip().splitlines()
        cause = lines[0] if lines else type(error).__name__
        with located(file):
            raise InputError(f"damaged, or no {format_name} file ({cause[:150]})") from None
