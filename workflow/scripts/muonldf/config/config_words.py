"""The library's messages in the words of a config.

A message names an option by the flag of `muonldf fit` or `muonldf calibrate`. One who runs the
workflow has typed no flag, but a key of the config's section `measurement`.
"""

import re

# They are spelt out, since every job loads this module, and few need the options' classes.
_OF_FIT = """charge_spread core core_error_m corner_clipping dead_time_ns efficiency mask
    min_width_ns modules noise_hits reference_area_m2 segments window_ns""".split()
_KEYS = {
    **{name: f"fit.{name}" for name in _OF_FIT},
    "quiet_ns": "calibration.quiet_ns",
    "trace_ns": "calibration.trace_ns",
    "join": "the period's join",
}
# A place in brackets, or a value in quotes.
_USERS_TEXT = r"""\[[^\]]*\]|"[^"]*"|(?<!\w)'[^']*'(?!\w)"""
_COLON = re.compile(rf"{_USERS_TEXT}|(: )")
_FLAG = re.compile(rf"{_USERS_TEXT}|(?<![^ (])--([a-z0-9-]+)(?![^ ,;)])")


def _key_of(match: re.Match[str]) -> str:
    name = (match[1] or "").replace("-", "_")
    return _KEYS.get(name, match[0])


def with_config_keys(message: str) -> str:
    """Return a message with the config's keys in place of flags.

    A user's text stays as it is: the places before the last colon, and what is quoted or bracketed.

    >>> with_config_keys("a --mask b.csv: give --quiet-ns [station --mask 1]")
    'a --mask b.csv: give calibration.quiet_ns [station --mask 1]'
    """
    start = max((colon.end() for colon in _COLON.finditer(message) if colon[1]), default=0)
    return message[:start] + _FLAG.sub(_key_of, message[start:])
