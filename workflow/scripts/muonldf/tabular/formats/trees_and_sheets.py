"""Choosing the *part* of a file that holds the table: a tree of ROOT, or a sheet of a workbook."""

from collections.abc import Callable, Sequence

from muonldf.errors import InputError


def choose_part(
    kind: str, *, asked: str | None, parts: Sequence[str], has_columns: Callable[[str], bool]
) -> str:
    """Return the part that was asked for, else the only one, else the only one with the columns.

    `kind` is the format's word for a part, "tree" or "sheet".
    """
    listed = ", ".join(map(repr, parts))[:300] or "none"
    if asked is not None:
        if asked not in parts:
            raise InputError(f"it has no {kind} {asked!r}; its {kind}s: {listed}")
        return asked
    if len(parts) == 1:
        return parts[0]
    suitable = [part for part in parts if has_columns(part)]
    if len(suitable) == 1:
        return suitable[0]
    cause = f"several {kind}s hold events" if suitable else f"no {kind} has the columns of events"
    raise InputError(f"{cause}; name one, as in FILE:{kind.upper()}. Its {kind}s: {listed}")
