"""The options that describe a user's counters and tables, which a fit and a calibration share.

Each field has its default, limits and description, from which the flags of the commands are made.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Annotated, Any, TypeAlias

import pandas as pd

from muonldf.detector import Counter
from muonldf.errors import InputError
from muonldf.experiment.masks.mask import Mask, MaskSource, mask_name
from muonldf.experiment.tables.columns import COLUMNS_WITH_CHARGE, EVENT_COLUMNS
from muonldf.option_fields import About, Assumed, Limits, about_fields, check_limits, limits_of
from muonldf.tabular.header import Columns
from muonldf.tabular.renaming import refuse_unknown_names

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_OF_COUNTER = about_fields(Counter)
_WINDOW = _OF_COUNTER["window_ns"]._replace(
    meaning="The width of a time bin for hits, in ns. With a dead time, give that of a sample."
)
_CHARGE_SPREAD = _OF_COUNTER["charge_spread"]._replace(
    meaning="The standard deviation of one muon's charge, over its mean. With it, the fit uses the "
    "columns charge, charge_gain and charge_saturated together with the hits."
)


_DEFAULT_WINDOW_NS = Assumed(Counter.window_ns)


@dataclass(frozen=True, kw_only=True)
class CounterOptions:
    """What a user says of the counters and the tables. A value in a table comes first."""

    segments: Annotated[int, _OF_COUNTER["segments"]] = Counter.segments
    window_ns: Annotated[float, _WINDOW] = _DEFAULT_WINDOW_NS
    trigger_muons: Annotated[int, _OF_COUNTER["trigger_muons"]] = Counter.trigger_muons
    dead_time_ns: Annotated[float | None, _OF_COUNTER["dead_time_ns"]] = Counter.dead_time_ns
    min_width_ns: Annotated[
        float | None,
        About(
            "The least width of a pulse that is a hit, in ns. A shorter one only makes its strip "
            "dead while it lasts.",
            "NS",
            Limits(0, 1e6),
        ),
    ] = None
    efficiency: Annotated[float, _OF_COUNTER["efficiency"]] = Counter.efficiency
    corner_clipping: Annotated[float, _OF_COUNTER["corner_clipping"]] = Counter.corner_clipping
    noise_hits: Annotated[float, _OF_COUNTER["noise_hits"]] = Counter.noise_hits
    charge_spread: Annotated[float | None, _CHARGE_SPREAD] = Counter.charge_spread
    modules: Annotated[int | None, _OF_COUNTER["modules"]] = Counter.modules
    mask: Annotated[
        MaskSource | None,
        About("A table of dead strips, with the columns station, module and segment.", "FILE"),
    ] = None
    reference_area_m2: Annotated[
        float | None,
        About(
            "The area that mu0 refers to, in square metres. "
            f"It is {Counter.area_m2:g} by default if the table has areas.",
            "M2",
            limits_of(Counter, "area_m2"),
        ),
    ] = None
    join: Annotated[
        TableSource | Sequence[TableSource] | None,
        About(
            "A table whose columns are added to the events by whichever of run, event, station "
            "and module it has. There may be several.",
            "FILE",
        ),
    ] = ()
    rename: Annotated[
        Mapping[str, str] | str | Sequence[str] | None,
        About("The titles of your columns, each with our name for it.", "THEIRS=OURS,..."),
    ] = None

    def __post_init__(self) -> None:
        check_limits(self)
        _ = self.counter  # refuses values that do not go together
        _ = self.joined  # refuses what is no table
        known = COLUMNS_WITH_CHARGE.with_traces(self.window_ns)
        refuse_unknown_names(self.renamed, known.required + known.optional + known.passed_over)

    @property
    def window_is_given(self) -> bool:
        """Return whether the user has given `window_ns`, even if as its default value."""
        return not isinstance(self.window_ns, Assumed)

    @cached_property
    def counter(self) -> Counter:
        """Return the counter that these options describe."""
        settings = self.by_name()
        if self.segments == Counter.segments:
            # The table may have segments of its own, so the modules are checked against those.
            del settings["modules"]
        return Counter.from_settings(settings)

    @cached_property
    def joined(self) -> dict[str, TableSource]:
        """Return the tables to join, each by what messages and results call it."""
        if self.join is None:
            return {}
        is_several = isinstance(self.join, list | tuple)
        sources: Any = self.join if is_several else [self.join]
        tables: dict[str, TableSource] = {}
        for number, source in enumerate(sources, 1):
            if isinstance(source, pd.DataFrame):
                tables[f"joined DataFrame {number}"] = source
            elif isinstance(source, str | os.PathLike) and os.fspath(source):
                tables[os.fsdecode(source)] = source
            else:
                raise InputError(f"join takes paths and DataFrames, not {source!r:.60}")
        return tables

    @cached_property
    def renamed(self) -> dict[str, str]:
        """Return our name for each of the user's titles that is renamed."""
        names: dict[str, str] = {}
        for theirs, ours in _renaming_pairs(self.rename):
            if names.setdefault(theirs, ours) != ours:
                raise InputError(f"cannot rename {theirs!r} to both {names[theirs]} and {ours}")
        return names

    @property
    def calibration_mask(self) -> str | None:
        """Return the path of a calibration's mask, if one is applied."""
        return None

    @property
    def calibration_modules(self) -> str | None:
        """Return the path of a calibration's table of modules, if one is applied."""
        return None

    def read_mask(self) -> Mask:
        """Return the dead parts that the user's mask and the calibration's name together."""
        return Mask(self.mask, calibration=self.calibration_mask, renamed=self.renamed)

    @property
    def input_sources(self) -> list[str]:
        """Return the paths of all tables that are read beside the events."""
        tables = [self.mask, *self.joined.values(), self.calibration_mask, self.calibration_modules]
        return [os.fsdecode(table) for table in tables if isinstance(table, str | os.PathLike)]

    def columns(self, *, charge: bool = False, energy: bool = False) -> Columns:
        """Return the columns to read from a table of events.

        With `charge` it has those of the charge, even if the options do not ask for them. With
        `energy` it has energy_eev, which a plain fit passes over.
        """
        needs_charge = charge or self.charge_spread is not None
        usual = COLUMNS_WITH_CHARGE if needs_charge else EVENT_COLUMNS
        columns = usual._replace(renamed=self.renamed).with_traces(self.window_ns)
        if energy:
            passed_over = tuple(name for name in columns.passed_over if name != "energy_eev")
            optional = (*columns.optional, "energy_eev")
            columns = columns._replace(optional=optional, passed_over=passed_over)
        if not self.joined:
            return columns
        optional = ("distance_m", *columns.optional)
        return columns._replace(
            required=("event", "station"), optional=optional, may_lack_titles=True
        )

    def by_name(self) -> dict[str, Any]:
        """Return the value of each option, by its name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def recorded(self) -> dict[str, Any]:
        """Return the options as the plain values that a result stores in its attributes."""
        record = self.by_name()
        record["mask"] = None if self.mask is None else mask_name(self.mask)
        record["join"] = list(self.joined)
        record["rename"] = self.renamed
        return record


def _renaming_pairs(rename: Any) -> list[tuple[str, str]]:
    """Return the pairs of a title and a name in a mapping, a text or a list of texts.

    >>> _renaming_pairs(["t = time_ns,id=event", "E=energy_eev"])
    [('t', 'time_ns'), ('id', 'event'), ('E', 'energy_eev')]
    """
    if isinstance(rename, Mapping):
        return [(str(theirs).strip(), str(ours).strip()) for theirs, ours in rename.items()]
    texts = rename if isinstance(rename, list | tuple) else ["" if rename is None else rename]
    pairs = []
    for text in texts:
        if not isinstance(text, str):
            raise InputError(f"rename takes a mapping or THEIRS=OURS, not {text!r:.60}")
        for entry in filter(str.strip, text.split(",")):
            theirs, _, ours = entry.rpartition("=")
            if not theirs.strip() or not ours.strip():
                raise InputError(f"cannot rename {entry.strip()!r}; write THEIRS=OURS")
            pairs.append((theirs.strip(), ours.strip()))
    return pairs
