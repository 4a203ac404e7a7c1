"""What a single run keeps for each period of the calendar: units' states, and zones' prices."""

from collections.abc import Callable
from typing import NamedTuple

from ....core.arrays import Floats
from ...measures import BY_DAY, MeasuredDay
from ...stages.day import Day
from .engine import NodalOutcome
from .market import NodalMarket
from .zone_figures import ZoneFigures


class PeriodTable(NamedTuple):
    """It has a row for each world, each period of the calendar, and each of some things."""

    name: str
    labels: dict[str, list[str]]  # by column, for each of the things
    read: Callable[[Day], dict[str, Floats]]  # by column, [world, period, thing]

    @property
    def things(self) -> int:
        return len(next(iter(self.labels.values())))

    def measure(self, day: MeasuredDay) -> dict[str, Floats]:
        assert isinstance(day.outcome, NodalOutcome)
        columns = self.read(day.outcome.day)
        return {f"{BY_DAY}{self.name}/{column}": values for column, values in columns.items()}


def period_tables(market: NodalMarket) -> list[PeriodTable]:
    tables, ties = [], market.engine.ties
    if ties and (units := ties.units):
        places = units.places.index
        labels = {
            "unit": [ties.names[place] for place in places],
            "agent": [ties.owners[place] for place in places],
            "technology": [market.assets.nameplates[place].technology for place in places],
        }

        def states(day: Day) -> dict[str, Floats]:
            return {"on_share": day.notes[units].astype(float), "mw": day.output[..., places]}

        tables.append(PeriodTable("commitment", labels, states))
    if zones := next((each for each in market.figures if isinstance(each, ZoneFigures)), None):
        labels = {"zone": zones.zones.names}
        tables.append(PeriodTable("zone_prices", labels, lambda day: {"price": zones.price(day)}))
    return tables
