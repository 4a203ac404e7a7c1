"""How a scenario names a table whose columns are read day by day."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from ..core.spec import Spec
from ..errors import InputError
from .dated_days import DatedDays
from .settings import Clock, TableSpec, absolute_path


class ForecastColumns(Spec):
    forecast: str
    actual: str


class DayFile(TableSpec):
    """Named columns of a table in a file, which are read by date and hour. Subclasses name them."""

    file: Annotated[str | None, BeforeValidator(absolute_path)] = None

    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given

    @property
    def columns(self) -> list[str]:
        raise NotImplementedError

    def made_up(self) -> DatedDays:
        """The days where there is no file."""
        raise InputError("file: is missing; add it.")

    def calendar_days(self, table: DatedDays, clock: Clock) -> int:
        """How many days of the scenario's calendar it gives; 1 if it sets none."""
        return 1
