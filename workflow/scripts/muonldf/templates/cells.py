"""The message for a cell that a user's library lacks."""

from collections.abc import Iterable

from muonldf.errors import InputError

_MOST_LISTED = 60


def no_such_cell(what: str, present: Iterable[tuple[str, float, float]]) -> InputError:
    """`present` holds primary, zenith and lg E."""
    energies: dict[tuple[str, float], set[float]] = {}
    for primary, zenith, lg_energy in present:
        energies.setdefault((primary, round(zenith, 1)), set()).add(round(lg_energy, 3))
    lines = [
        f"  {primary}, zenith {zenith:g}, lg E "
        + " ".join(f"{value:g}" for value in sorted(values)[:_MOST_LISTED])
        for (primary, zenith), values in sorted(energies.items())
    ]
    more = [f"  and {len(lines) - _MOST_LISTED} more"] * (len(lines) > _MOST_LISTED)
    advice = "Set primaries, zeniths and lg_energies to cells that exist:"
    return InputError(
        "\n".join([f"{what}. {advice}", *(lines[:_MOST_LISTED] or ["  none"]), *more])
    )
