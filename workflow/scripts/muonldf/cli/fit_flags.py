"""The options of a fit as flags of a command, made from the fields of `FitOptions`.

The option `window_ns` becomes `--window-ns`, with the field's default and description. Some
differ: `ldf` becomes a flag for each field of `Ldf`, and `--keep`, `--join` and `--rename` may
be repeated.
"""

import argparse
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from muonldf.experiment.options.counters import CounterOptions
from muonldf.experiment.options.fit import FitOptions
from muonldf.ldf import Ldf
from muonldf.option_fields import about_fields

_REPEATABLE = ("keep", "join", "rename")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _words(value: Any) -> list[str]:
    """Return a name, a number or a pair of numbers as the words of a command line."""
    if isinstance(value, str):
        return [value]
    numbers = value if isinstance(value, tuple) else [value]
    return [f"{number:.12g}" for number in numbers]


def add_flag(group: Any, record: type, name: str) -> None:
    """Add the flag of one field of a dataclass to a group of a parser's arguments."""
    about = about_fields(record)[name]
    default = getattr(record, name)
    argument: dict[str, Any] = {"default": default, "metavar": about.placeholder}
    meaning = about.meaning
    if about.limits:
        argument["type"] = int if about.limits.whole else float
    elif isinstance(about.placeholder, tuple):
        argument |= {"type": float, "nargs": 2}
    elif about.choices:
        argument["choices"] = about.choices
        meaning += " One of %(choices)s."
    if name in _REPEATABLE:
        argument |= {"action": "append", "default": []}
    elif default is not None:
        meaning += f" Default: {' '.join(_words(default))}."
    group.add_argument(_flag(name), help=meaning, **argument)


def add_counter_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that describe the tables and the counters."""
    group = parser.add_argument_group(
        "the tables, and the counters where no table has a column for it"
    )
    for name in about_fields(CounterOptions):
        add_flag(group, CounterOptions, name)


def add_fit_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags of all options of a fit other than those of the counters."""
    group = parser.add_argument_group("the fit")
    for name in about_fields(FitOptions):
        if name == "ldf":
            for ldf_name in about_fields(Ldf):
                add_flag(group, Ldf, ldf_name)
        elif name not in about_fields(CounterOptions):
            add_flag(group, FitOptions, name)


def fit_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """Return the options of a fit, by name, from a parsed command line."""
    keywords = {name: getattr(args, name) for name in about_fields(FitOptions) if name != "ldf"}
    keywords["ldf"] = Ldf(**{name: getattr(args, name) for name in about_fields(Ldf)})
    keywords["keep"] = ",".join(args.keep)
    keywords["join"] = tuple(args.join)
    keywords["rename"] = ",".join(args.rename) or None
    return keywords


def as_flags(keywords: Mapping[str, Any]) -> list[str]:
    """Return the words of a command line that gives these options of a fit.

    >>> as_flags({"beta_range": (1, 4.5), "ldf": Ldf(alpha=1), "core": "free"})
    ['--beta-range', '1', '4.5', '--alpha', '1', '--core', 'free']
    """
    words = []
    for name, value in keywords.items():
        if isinstance(value, Ldf):
            shape = asdict(value)
            changed = {key: shape[key] for key in shape if shape[key] != getattr(Ldf, key)}
            words += as_flags(changed)
        else:
            words += [_flag(name), *_words(value)]
    return words
