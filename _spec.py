"""Building blocks of the scenario schema, for the agents and markets that define its parts."""

from pathlib import Path
from typing import Annotated, Any, Literal, Protocol, Self, TypeAlias

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from ._arrays import Floats
from .errors import suggest


class Text(str):
    """A string from a scenario file, which remembers where it stood."""

    file: Path
    line: int


def path_as_named(text: str, named_by: str | None = None) -> Path:
    """A path is relative to the file that names it, or else to the working directory."""
    source = text if named_by is None else named_by
    folder = source.file.parent if isinstance(source, Text) else Path.cwd()
    return (folder / Path(text).expanduser()).resolve()


class UnknownKey(ValueError):
    def __init__(self, key: str, advice: str) -> None:
        super().__init__(f"unknown key. {advice}")
        self.key = key


class Spec(BaseModel):
    """A checked, unchangeable part of a scenario."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @classmethod
    def _expand(cls, given: Any) -> Any:
        """Turn a short form into the mapping that it stands for."""
        return given

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        given = cls._expand(given)
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise UnknownKey(key, suggest(key, cls.model_fields))
        return given


class Switch(Spec):
    """A part that is on unless it says `enabled: false`. `true` and `false` alone work too."""

    enabled: bool = True

    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {"enabled": given} if isinstance(given, bool | str | int) else given


def _refuse_booleans(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _absolute(value: object) -> object:
    return str(path_as_named(value)) if isinstance(value, str) else value


Number: TypeAlias = Annotated[float, BeforeValidator(_refuse_booleans)]
NonNegative: TypeAlias = Annotated[Number, Field(ge=0)]
Positive: TypeAlias = Annotated[Number, Field(gt=0)]
Fraction: TypeAlias = Annotated[Number, Field(ge=0, le=1)]
Integer: TypeAlias = Annotated[int, BeforeValidator(_refuse_booleans)]
Count: TypeAlias = Annotated[Integer, Field(ge=1)]
Seed: TypeAlias = Annotated[Integer, Field(ge=0, lt=2**63)]


class FileSeries(Spec):
    file: Annotated[str, BeforeValidator(_absolute)]
    column: str | None = None
    where: dict[str, str] = Field(default_factory=dict)
    unit: Literal["W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh"] | None = None
    scale: Number | None = None

    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


class SyntheticSeries(Spec):
    synthetic: Literal["load", "pv", "wind"]
    days: Count = 365
    seed: Seed = 0
    scale: Number = 1.0


class ListSeries(Spec):
    values: list[Number]
    scale: Number = 1.0
    origin: Literal["synthetic"] | None = None

    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {"values": given} if isinstance(given, list) else given


def _series_form(given: Any) -> str:
    """The tags are in angle brackets so that error messages can leave them out."""
    if isinstance(given, Spec):
        given = type(given).model_fields
    if isinstance(given, dict):
        return next((f"<{key}>" for key in ("synthetic", "values") if key in given), "<file>")
    if isinstance(given, list):
        return "<values>"
    is_path = isinstance(given, str) and not given.replace(".", "", 1).isdigit()
    return "<file>" if is_path else "<number>"


Series: TypeAlias = Annotated[
    Annotated[NonNegative, Tag("<number>")]
    | Annotated[ListSeries, Tag("<values>")]
    | Annotated[FileSeries, Tag("<file>")]
    | Annotated[SyntheticSeries, Tag("<synthetic>")],
    Discriminator(_series_form),
]


class WindData(Spec):
    """A turbine's readings: a CSV file, or `synthetic: wind` for made-up ones."""

    file: Annotated[str | None, BeforeValidator(_absolute)] = None
    synthetic: Literal["wind"] | None = None
    power: str = "power_kw"
    features: list[str] = ["wind_speed_ms", "wind_direction_deg"]
    rated_power: Positive | None = None
    seed: Seed = 0

    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.file is None) == (self.synthetic is None):
            raise ValueError("needs either a `file` or `synthetic: wind`")
        return self

    @property
    def columns(self) -> list[str]:
        return [self.power, *self.features]

    @property
    def label(self) -> str:
        return self.file or "The synthetic wind data"


class Calendar(Protocol):
    """The days that a scenario's series describe. A run goes through them again and again."""

    days: int
    periods: int

    def power(self, series: Series) -> Floats:
        """MW, [day, period]."""

    def readings(self, data: WindData) -> Floats:
        """[row, column], with NaN where a value is missing."""
