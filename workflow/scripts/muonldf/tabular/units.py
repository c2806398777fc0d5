"""The units of columns, and the check of a unit that a user's file states for one.

A column's *name* ends in its unit, as "distance_m" does, and the rest of it is its *quantity*.
Values are never converted, so a file that states another unit is refused. A file may state a unit
in a column's *title*, as in "distance_m [km]", or in a line of its own.

The columns of the charge are the exception: they may have any unit, but must have the same one.
"""

import re
import unicodedata

from muonldf.errors import InputError

# The unit that each ending of a name stands for. An ending comes before those that it contains.
_UNIT_OF_ENDING = {
    "_per_m2": "1/m2",
    "_m2": "m2",
    "_m": "m",
    "_ns": "ns",
    "_deg": "deg",
    "_eev": "EeV",
}
# The ways of writing each of our units, in the form that `_plain` gives them.
_SPELLINGS = {
    "1/m2": re.compile(r"(1|muons?|particles?)?(/m2|perm2|m-2)"),
    "m2": re.compile(r"m2|sqm|squaremet(er|re)s?"),
    "m": re.compile(r"m|met(er|re|ro)s?"),
    "ns": re.compile(r"ns|nsecs?|nanosec(ond)?s?"),
    "deg": re.compile(r"degs?|degrees?|°"),
    "eV": re.compile(r"(lg|log|log10|dex)?(e/)?ev"),
    "EeV": re.compile(r"eev"),
}
# For each of our units, the endings of a user's title that are other units of the same quantity.
_OTHER_ENDINGS = {
    "m2": re.compile(r"[kcm]m2"),
    "m": re.compile(r"[kcm]m|ft"),
    "ns": re.compile(r"[mpuμ]?s(ec)?"),
    "deg": re.compile(r"m?rad|radians?"),
    "EeV": re.compile(r"[kmgtp]?ev"),
}
# The units that one of our columns might be given in by mistake.
_OTHER_UNITS = re.compile(
    r"(1?/|per)?([kcdmuμ]?m(-?2)?|[mnpuμ]?s(ec)?(-1)?)"
    r"|(kilo|centi|milli)met(er|re)s?|(milli|micro|pico)?seconds?|ft|feet"
    r"|m?rad|radians?|[km]?hz|%|percent|(lg|log|log10|dex)?(e/)?[kmgtpe]ev"
)
_CHARGES = ("charge", "charge_gain")
# The usual units of a charge. Others are known by their brackets, or by a unit beside them.
_CHARGE_UNITS = re.compile(r"[afpnuμ]c|adc(units?|channels?)?|lsb|count|[muμ]?v[np]?s|n?pe|vem")
# What people write where a column has no unit, or where they state none.
_NO_UNIT = re.compile(r"-*|#|none|na|n/a|nan")
_PLAIN_NUMBER = re.compile(r"1|id|index|number|counts?|fraction|a\.u\.")
# As in "distance [m]", "distance (m)", "distance / m" and "efficiency %".
_TITLES_WITH_UNIT = (
    re.compile(r"(?P<rest>.+?)\[(?P<unit>.*)\]"),
    re.compile(r"(?P<rest>.+?)\((?P<unit>.*)\)"),
    re.compile(r"(?P<rest>.+?)(?:/| in )(?P<unit>.+)"),
    re.compile(r"(?P<rest>.+)(?P<unit>%)"),
)
_SIGN_OF_UNIT = re.compile(r"[\[(/%]| in ")
_LONGEST_TITLE = 200


def _plain(unit: str) -> str:
    """Return a unit in lower case, without spaces, brackets or signs of a power."""
    normalised = unicodedata.normalize("NFKC", unit).lower().replace("\u2212", "-")
    return re.sub(r"[\s\[\](){}^*$]", "", normalised)


def unit_of(name: str) -> str | None:
    """Return the unit of the column with this name, or None if it has none."""
    if name == "lg_energy":
        return "eV"
    return next((unit for end, unit in _UNIT_OF_ENDING.items() if name.endswith(end)), None)


def quantity_of(name: str) -> str:
    """Return the name of a column without its unit.

    >>> [quantity_of(name) for name in ("density_per_m2", "core_x_m", "efficiency")]
    ['density', 'core_x', 'efficiency']
    """
    return next((name.removesuffix(end) for end in _UNIT_OF_ENDING if name.endswith(end)), name)


def is_our_unit(text: str) -> bool:
    """Return whether a text is the unit of any of our columns."""
    return any(spelling.fullmatch(_plain(text)) for spelling in _SPELLINGS.values())


def is_unit(text: str) -> bool:
    """Return whether a text is a physical unit that we know, be it one of ours or not."""
    return is_our_unit(text) or bool(_OTHER_UNITS.fullmatch(_plain(text)))


def _plain_charge_unit(unit: str) -> str:
    """Return a charge's unit in one spelling. A gain's may say that it is that of one muon.

    >>> [_plain_charge_unit(unit) for unit in ("mV·ns", "pC / muon", "ADC counts", "counts")]
    ['mvns', 'pc', 'adc', 'count']
    """
    plain = re.sub(r"[.·\u22c5\u00d7_]", "", _plain(unit))
    plain = re.sub(r"(/|per)(muon|vem|mip)$", "", plain)
    return re.sub(r"^adccount$", "adc", plain.replace("counts", "count"))


def is_charge_unit(text: str) -> bool:
    """Return whether a text is one of the usual units of a charge."""
    return bool(_CHARGE_UNITS.fullmatch(_plain_charge_unit(text)))


def stands_for_no_unit(text: str) -> bool:
    """Return whether a text is what people write for a column without a unit, such as a dash."""
    plain = _plain(text)
    return bool(_NO_UNIT.fullmatch(plain) or _PLAIN_NUMBER.fullmatch(plain))


def split_title(title: str) -> tuple[str, str]:
    """Return a title without the unit at its end, and that unit, which is empty if it has none.

    >>> split_title("distance_m [km]"), split_title("lg(energy)")
    (('distance_m', 'km'), ('lg(energy)', ''))
    """
    if len(title) > _LONGEST_TITLE or not _SIGN_OF_UNIT.search(title):
        return title, ""  # the quick way for the many entries that are tried as titles
    for pattern in _TITLES_WITH_UNIT:
        found = pattern.fullmatch(title.strip())
        if not found:
            continue
        is_charge = re.sub(r"[\W_]+", "_", found["rest"].lower()).strip("_") in _CHARGES
        if is_charge or is_unit(found["unit"]) or stands_for_no_unit(found["unit"]):
            return found["rest"].strip(), found["unit"].strip()
    return title, ""


def unit_in_title(title: str, name: str) -> str:
    """Return the unit that a title states for the column with this name, or an empty one.

    A title that is renamed may end in a unit as our names do. Only a unit of the right quantity
    counts there, since the "s" of "x_s" is no second.

    >>> [unit_in_title(title, "x_m") for title in ("east [km]", "east_km", "x_s")]
    ['km', 'km', '']
    """
    rest, unit = split_title(title)
    quantity, _, ending = rest.strip().rpartition("_")
    other_units = _OTHER_ENDINGS.get(unit_of(name) or "")
    if not unit and quantity and other_units and other_units.fullmatch(_plain(ending)):
        return ending
    return unit


def is_unit_of(name: str, stated: str) -> bool:
    """Return whether a text spells the unit of the column with this name."""
    unit = unit_of(name)
    return unit is not None and bool(_SPELLINGS[unit].fullmatch(_plain(stated)))


def _check_unit(name: str, stated: str) -> None:
    """Raise an InputError if the unit that a file states for a column contradicts its name."""
    if name in _CHARGES or _NO_UNIT.fullmatch(_plain(stated)) or is_unit_of(name, stated):
        return
    unit = unit_of(name)
    # The fractions of a histogram are scaled to a sum of 1, so per cent do as well.
    is_harmless = name == "fraction" and _plain(stated) in ("%", "percent")
    if unit is None and (is_harmless or not is_unit(stated)):
        return
    wanted = f"in {unit}" if unit else "a plain number"
    raise InputError(
        f"{name} has the unit {stated.strip()[:40]!r}, but must be {wanted}; convert its values"
    )


class StatedUnits:
    """Checks the units that one table states, wherever it does so, against each other too."""

    def __init__(self) -> None:
        self._first_charge: tuple[str, str] | None = None  # a column's name, and its unit

    def check(self, name: str, stated: str) -> None:
        """Raise an InputError if a unit contradicts its column's name, or an earlier charge's."""
        _check_unit(name, stated)
        if name not in _CHARGES or _NO_UNIT.fullmatch(_plain(stated)):
            return
        unit = stated.strip()[:40]
        self._first_charge = self._first_charge or (name, unit)
        first_name, first_unit = self._first_charge
        if _plain_charge_unit(unit) != _plain_charge_unit(first_unit):
            raise InputError(
                f"{name} has the unit {unit!r}, but {first_name} has {first_unit!r}; convert "
                "their values to one unit"
            )
