"""The warnings about a shower whose muons' delays do not fit the plane front.

A tally file stores their kinds. The job that reads it has no corsikaio, so this module needs none.
"""

from collections.abc import Iterable

from muonldf.warning_records import WarningRecord

_DELAY_FAULTS = {
    "early muons": "muons arrive ahead of the plane front, so the delays are not reliable",
    "late muons": "muons arrive over 20 μs behind the front, so the delays are not reliable",
    "no early muon": "no muon arrives near the plane front, so the delays are not reliable",
}


def delay_warnings(kinds: Iterable[str], place: str) -> list[WarningRecord]:
    """Return the warnings of a shower's `delay_faults`."""
    # Tally files before version 0.3 have the cause in place of the kind.
    return [WarningRecord(kind, _DELAY_FAULTS.get(kind, kind), place=place) for kind in kinds]
