"""The checks of a user's renaming of columns, which maps their titles to our names.

One renaming serves all tables of a task: the events, the joined tables and the mask. Each reader
notes in `Rows.renamed_titles` which of the titles it met, so that one which no table has is found.
"""

import difflib
from collections.abc import Collection, Mapping

from muonldf.errors import InputError, printable


def refuse_unknown_names(renamed: Mapping[str, str], known: Collection[str]) -> None:
    """Raise an InputError if a title is renamed to anything but one of the `known` names."""
    for theirs, ours in renamed.items():
        if ours in known:
            continue
        alike = difflib.get_close_matches(ours, known, n=1)
        if theirs in known:
            advice = f"your title comes first, as in {ours}={theirs}"
        elif alike:
            advice = f"did you mean {alike[0]}?"
        else:
            advice = f"ours are {', '.join(dict.fromkeys(known))}"
        cause = f"cannot rename {theirs!r} to {ours!r}, which is none of our columns"
        raise InputError(printable(f"{cause}; {advice}"))


def refuse_unmet_titles(renamed: Mapping[str, str], met: Collection[str]) -> None:
    """Raise an InputError if a renamed title is not among those that were `met` in any table."""
    unmet = [theirs for theirs in renamed if theirs not in met]
    if unmet:
        raise InputError(
            f"cannot rename {unmet[0]!r} to {renamed[unmet[0]]}, since no table has such a column"
        )
