"""The options of a measurement's last step: its cuts, and what is known of the energies.

None of them reaches the fits of single showers, so a change of one refits nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Annotated, Any

from muonldf.errors import InputError, check_number, located
from muonldf.option_fields import About, Limits, check_limits

# Of lg(E / eV): from 1 PeV to above any shower that has been seen.
LG_ENERGY_LIMITS = Limits(15, 21)


@dataclass(frozen=True, kw_only=True)
class GivenErrors:
    """The errors that the data cannot tell, as standard deviations. None stands for unknown."""

    efficiency: Annotated[
        float | None,
        About("The error of the strips' efficiency: 0.01 for 0.97 +- 0.01.", limits=Limits(0, 0.3)),
    ] = None
    energy_scale: Annotated[
        float | None,
        About("The relative error of the energy scale: 0.14 for 14%.", limits=Limits(0, 0.5)),
    ] = None
    energy_resolution: Annotated[
        float | None,
        About("The error of energy_resolution: 0.03 for 0.15 +- 0.03.", limits=Limits(0, 0.3)),
    ] = None

    def __post_init__(self) -> None:
        with located("errors"):
            check_limits(self)

    @classmethod
    def from_mapping(cls, errors: Mapping[str, float | None] | None) -> "GivenErrors":
        """Return the errors that a config or a caller gives by name."""
        if errors is None:
            return cls()
        names = [field.name for field in fields(cls)]
        known = ", ".join(names)
        if not isinstance(errors, Mapping):
            raise InputError(f"errors must be a mapping with some of {known}, not {errors!r}")
        for name in errors:
            if name not in names:
                raise InputError(f"errors: there is no {name!r}, only {known}")
        return cls(**errors)


@dataclass(frozen=True, kw_only=True)
class MeasurementOptions:
    """All options of the last step but the models. Wrong values raise an InputError."""

    energy_resolution: Annotated[
        float | None,
        About(
            "The standard deviation of ln(measured E / true E): 0.15 for 15%, or 0 for exact "
            "energies. It must be given. The mean measured E must be the true one: if the "
            "logarithm is centred on 0 instead, multiply the energies by exp(-resolution^2 / 2).",
            limits=Limits(0, 0.5),
        ),
    ] = None
    spectral_index: Annotated[
        float | None,
        About(
            "The gamma of the showers' spectrum, dN/dE ~ E^-gamma. It must be given unless the "
            "energies are exact.",
            limits=Limits(0, 6),
        ),
    ] = None
    lg_energy_range: Annotated[
        Sequence[float],
        About(
            "The lowest and the highest measured lg(E / eV) of the showers that count. The "
            "surface array must trigger on every shower in this range."
        ),
    ] = (17.5, 19.0)
    max_zenith_deg: Annotated[
        float,
        About("The largest zenith angle of the showers that count.", limits=Limits(1, 80)),
    ] = 45.0
    errors: Annotated[
        GivenErrors,
        About("The errors of the efficiency, the energy scale and the energy's resolution."),
    ] = GivenErrors()

    def __post_init__(self) -> None:
        check_limits(self)
        self._check_migration()
        self._check_energy_range()

    def _check_migration(self) -> None:
        if self.energy_resolution is None:
            raise InputError(
                "energy_resolution must be given, such as 0.15 for 15%, since smeared energies "
                "lower the mean density by some per cent. Give 0 if the energies are exact"
            )
        is_smeared = self.energy_resolution or self.errors.energy_resolution
        if is_smeared and self.spectral_index is None:
            raise InputError(
                "spectral_index must be given, such as 3.2 for dN/dE ~ E^-3.2, since it decides "
                "how many showers the energy_resolution moves up from lower energies"
            )

    def _check_energy_range(self) -> None:
        try:
            low, high = self.lg_energy_range
        except (TypeError, ValueError):
            given = self.lg_energy_range
            raise InputError(f"lg_energy_range must be two numbers, not {given!r}") from None
        for end in (low, high):
            name = "each end of lg_energy_range, which is lg(E / eV),"
            check_number(name, end, LG_ENERGY_LIMITS.least, LG_ENERGY_LIMITS.most)
        if not low < high:
            raise InputError(f"lg_energy_range must rise, and is from {low:g} to {high:g}")
        # Any pair of numbers becomes one that can be stored with the result.
        object.__setattr__(self, "lg_energy_range", (float(low), float(high)))

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "MeasurementOptions":
        """Return the options among the keys of a config's `measurement`, which may have others."""
        names = [field.name for field in fields(cls)]
        given = {name: keywords[name] for name in names if name in keywords}
        given["errors"] = GivenErrors.from_mapping(keywords.get("errors"))
        return cls(**given)

    @property
    def keywords(self) -> dict[str, Any]:
        """Return the options as the keywords of `measure`, in plain types."""
        return asdict(self)
