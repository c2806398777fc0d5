"""Names of primary nuclei. Physics here needs only the mass number."""

import re
from typing import NamedTuple

from muonldf.errors import InputError


class _Nucleus(NamedTuple):
    name: str
    symbol: str
    mass: int


_NUCLEI = [
    _Nucleus(name, symbol, int(mass))
    for name, symbol, mass in map(
        str.split,
        """proton p 1, helium he 4, lithium li 7, beryllium be 9, boron b 11, carbon c 12,
        nitrogen n 14, oxygen o 16, fluorine f 19, neon ne 20, sodium na 23, magnesium mg 24,
        aluminium al 27, silicon si 28, phosphorus - 31, sulfur s 32, chlorine cl 35,
        potassium k 39, calcium ca 40, argon ar 40, scandium sc 45, titanium ti 48, vanadium v 51,
        chromium cr 52, manganese mn 55, iron fe 56, nickel ni 58, cobalt co 59""".split(","),
    )
]
_ALIASES = {"h": "proton", "hydrogen": "proton", "aluminum": "aluminium", "sulphur": "sulfur"}
_HEAVIEST = 300


def _nucleus(primary: str | int) -> _Nucleus:
    text = str(primary).strip().lower()
    text = _ALIASES.get(text, text)
    for nucleus in _NUCLEI:
        if text.isalpha() and text in (nucleus.name, nucleus.symbol):
            return nucleus
    number = re.fullmatch(r"(?:a[= ]?|([a-z]+)-?)?([0-9]+)(?:[.,]0+)?", text)
    if number and 1 <= int(number[2]) <= _HEAVIEST:
        if number[1]:
            _nucleus(number[1])
        mass = int(number[2])
        return next((n for n in _NUCLEI if n.mass == mass), _Nucleus(f"A{mass}", "-", mass))
    raise InputError(
        f"unknown primary {str(primary)!r}; give a name, a symbol or a mass number (iron, Fe, 56)"
    )


def primary_name(primary: str | int) -> str:
    """The name under which results are filed.

    >>> [primary_name(p) for p in ("Fe", 56, "p", "Fe-54")]
    ['iron', 'iron', 'proton', 'A54']
    """
    return _nucleus(primary).name


def mass_number(primary: str | int) -> int:
    return _nucleus(primary).mass
