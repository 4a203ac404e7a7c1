"""How a scenario names its data: series, and a turbine's readings."""

from typing import Annotated, Any, Literal, NamedTuple, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from ..core.spec import Count, NonNegative, Number, Positive, Seed, Spec, data_path


def absolute_path(value: object) -> object:
    """For any setting that names a data file. It follows the scenario's `data_dir`."""
    return str(data_path(value)) if isinstance(value, str) else value


def _absolute_paths(value: object) -> object:
    if isinstance(value, str):
        return absolute_path(value)
    if not isinstance(value, list) or not value or not all(isinstance(v, str) for v in value):
        raise ValueError("must be the path of a file, or a list of paths")
    return [absolute_path(each) for each in value]


def _lower_case(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _checked_separator(mark: str) -> str:
    if mark.lower() in ("tab", "\\t"):
        return "\t"
    if len(mark) != 1 or mark in '"\r\n':
        raise ValueError("must be one character other than a quote, or the word tab")
    return mark


def _as_labels(where: object) -> object:
    """YAML reads an unquoted `true` as a boolean, but in a table it is a label like any other."""
    if not isinstance(where, dict):
        return where
    return {name: str(each) if isinstance(each, bool) else each for name, each in where.items()}


Unit: TypeAlias = Literal["W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh"]


class TableSpec(Spec):
    """How to read a CSV, Excel or Parquet file. What is None is worked out from the file."""

    where: Annotated[dict[str, str], BeforeValidator(_as_labels)] = Field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    separator: Annotated[str, AfterValidator(_checked_separator)] | None = None
    decimal: Literal[".", ","] | None = None
    time_columns: Annotated[list[str] | None, BeforeValidator(_as_list)] = None
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, BeforeValidator(_lower_case)] = None
    stamps: Annotated[Literal["start", "end"] | None, BeforeValidator(_lower_case)] = None
    interval_minutes: Annotated[Number, Field(ge=1 / 60, le=24 * 60)] | None = None
    time_zone: str | None = None  # of the scenario's day
    file_time_zone: str | None = None  # of stamps that name none


class FileSeries(TableSpec):
    file: Annotated[str | list[str], BeforeValidator(_absolute_paths)]
    column: str | None = None
    unit: Unit | None = None
    scale: Number | None = None
    max_gap_hours: NonNegative = 3.0
    holds: bool | None = None
    per: Annotated[Literal["day", "week", "month"] | None, BeforeValidator(_lower_case)] = None
    take: Annotated[Literal["lowest", "highest", "mean"] | None, BeforeValidator(_lower_case)] = (
        None
    )

    @model_validator(mode="after")
    def _check_take(self) -> Self:
        if self.take is not None and self.per is None:
            raise ValueError("`take` needs `per`: day, week or month")
        return self

    @property
    def files(self) -> list[str]:
        return [self.file] if isinstance(self.file, str) else self.file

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
    is_path = isinstance(given, str) and not given.lstrip("-").replace(".", "", 1).isdigit()
    return "<file>" if is_path else "<number>"


Series: TypeAlias = Annotated[
    Annotated[NonNegative, Tag("<number>")]
    | Annotated[ListSeries, Tag("<values>")]
    | Annotated[FileSeries, Tag("<file>")]
    | Annotated[SyntheticSeries, Tag("<synthetic>")],
    Discriminator(_series_form),
]


class SignedFileSeries(FileSeries):
    """Prices or net flows, which may be negative."""


class SignedListSeries(ListSeries):
    """Prices or net flows, which may be negative."""


Prices: TypeAlias = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[SignedListSeries, Tag("<values>")]
    | Annotated[SignedFileSeries, Tag("<file>")]
    | Annotated[SyntheticSeries, Tag("<synthetic>")],
    Discriminator(_series_form),
]
"""A series that may be negative, and whose heading's unit is not converted."""


class WindData(TableSpec):
    """A turbine's readings: a table in a file, or `synthetic: wind` for made-up ones."""

    file: Annotated[str | None, BeforeValidator(absolute_path)] = None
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


class Clock(NamedTuple):
    """The periods of a scenario's day. With no `first_hour`, one day follows the last at once."""

    periods: int = 24
    period_hours: float = 1.0
    first_hour: float | None = None
