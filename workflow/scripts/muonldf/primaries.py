"""The names of primary nuclei.

Users give a primary by its name, its symbol, its mass number A, or as an isotope such as Fe-54. The
physics here needs only A. The charge Z serves to tell apart the names of nuclei with equal A.
"""

import re
from typing import NamedTuple

from muonldf.errors import InputError


class _Nucleus(NamedTuple):
    name: str
    symbol: str  # in lower case; empty if it has none
    mass: int  # A
    charge: int = 0  # Z, or 0 if it is not known


# The usual isotope of each element. Phosphorus has no symbol, since "p" alone is the proton.
_ELEMENTS = [
    _Nucleus("proton", "p", mass=1, charge=1),
    _Nucleus("helium", "he", mass=4, charge=2),
    _Nucleus("lithium", "li", mass=7, charge=3),
    _Nucleus("beryllium", "be", mass=9, charge=4),
    _Nucleus("boron", "b", mass=11, charge=5),
    _Nucleus("carbon", "c", mass=12, charge=6),
    _Nucleus("nitrogen", "n", mass=14, charge=7),
    _Nucleus("oxygen", "o", mass=16, charge=8),
    _Nucleus("fluorine", "f", mass=19, charge=9),
    _Nucleus("neon", "ne", mass=20, charge=10),
    _Nucleus("sodium", "na", mass=23, charge=11),
    _Nucleus("magnesium", "mg", mass=24, charge=12),
    _Nucleus("aluminium", "al", mass=27, charge=13),
    _Nucleus("silicon", "si", mass=28, charge=14),
    _Nucleus("phosphorus", "", mass=31, charge=15),
    _Nucleus("sulfur", "s", mass=32, charge=16),
    _Nucleus("chlorine", "cl", mass=35, charge=17),
    _Nucleus("argon", "ar", mass=40, charge=18),
    _Nucleus("potassium", "k", mass=39, charge=19),
    _Nucleus("calcium", "ca", mass=40, charge=20),
    _Nucleus("scandium", "sc", mass=45, charge=21),
    _Nucleus("titanium", "ti", mass=48, charge=22),
    _Nucleus("vanadium", "v", mass=51, charge=23),
    _Nucleus("chromium", "cr", mass=52, charge=24),
    _Nucleus("manganese", "mn", mass=55, charge=25),
    _Nucleus("iron", "fe", mass=56, charge=26),
    _Nucleus("cobalt", "co", mass=59, charge=27),
    _Nucleus("nickel", "ni", mass=58, charge=28),
]
# Argon and calcium share a mass number, and that number alone means calcium.
_BY_MASS = {element.mass: element for element in _ELEMENTS}
_BY_CHARGE = {element.charge: element for element in _ELEMENTS}
_ALIASES = {"h": "proton", "hydrogen": "proton", "aluminum": "aluminium", "sulphur": "sulfur"}
_HEAVIEST = 300
# This matches 56, 56.0, a56, a=56, fe56, fe-56 and iron56.
_WITH_MASS_NUMBER = re.compile(r"(?:a[= ]?|(?P<element>[a-z]+)-?)?(?P<mass>[0-9]+)(?:[.,]0+)?")


def _isotope(mass: int, charge: int) -> _Nucleus:
    """Return the nucleus with this A and Z, which never gets the name of another element."""
    if mass not in _BY_MASS:
        return _Nucleus(f"A{mass}", "", mass)
    if charge not in _BY_CHARGE:
        return _BY_MASS[mass]
    element = _BY_CHARGE[charge]
    if element.mass == mass:
        return element
    return element._replace(name=f"{element.name}{mass}", mass=mass)


def _parse_primary(primary: str | int) -> _Nucleus:
    """Return the nucleus that a user means, or raise an InputError."""
    text = str(primary).strip().lower()
    text = _ALIASES.get(text, text)
    for element in _ELEMENTS:
        if text.isalpha() and text in (element.name, element.symbol):
            return element
    match = _WITH_MASS_NUMBER.fullmatch(text)
    if not match or not 1 <= int(match["mass"]) <= _HEAVIEST:
        raise InputError(
            f"unknown primary {str(primary)!r}; give a name, a symbol or a mass number "
            "(iron, Fe, 56)"
        )
    element_name = match["element"]
    if element_name == "p" and match["mass"] != "1":
        element_name = "phosphorus"
    charge = _parse_primary(element_name).charge if element_name else 0
    return _isotope(int(match["mass"]), charge)


def primary_name(primary: str | int) -> str:
    """Return the name under which a primary's results are filed.

    >>> [primary_name(p) for p in ("Fe", 56, "p", "Fe-54", "Ar-40", 40, "C-14")]
    ['iron', 'iron', 'proton', 'A54', 'argon', 'calcium', 'carbon14']
    """
    return _parse_primary(primary).name


def mass_number(primary: str | int) -> int:
    """Return the number of nucleons, A, in a primary."""
    return _parse_primary(primary).mass


def nucleus_code(primary: str | int) -> int:
    """Return 100 A + Z, as in CORSIKA. Z is 0 if the name does not tell it."""
    nucleus = _parse_primary(primary)
    return 100 * nucleus.mass + nucleus.charge


def name_of_code(code: int) -> str:
    """Return the name of the nucleus with the code 100 A + Z."""
    mass, charge = divmod(code, 100)
    return _isotope(mass, charge).name
