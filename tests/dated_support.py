"""Small dated scenarios, and files for them."""

import pandas as pd

from gridagora.scenarios.calendar import SeriesCalendar
from gridagora.scenarios.loading import load_scenario

AGENTS = {"plant": {"kind": "generator", "capacity": 100, "linear_cost": 10}}


def calendar_of(**settings):
    return SeriesCalendar(load_scenario({"dated": True, "agents": AGENTS, **settings}))


def demand_of(demand, **settings):
    """The values of the real periods, in one row."""
    scenario = load_scenario({"dated": True, "agents": AGENTS, "demand": demand, **settings})
    calendar = SeriesCalendar(scenario)
    return calendar.power(scenario.demand)[calendar.dates.is_real].tolist()


def write(path, rows, header="time,load"):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return str(path)


def counting(start, count, step="h", zone="UTC", layout="%Y-%m-%dT%H:%MZ", first=0):
    """Rows whose values count up. `start` is in UTC, and the stamps are on the zone's clock."""
    times = pd.date_range(start, periods=count, freq=step, tz="UTC").tz_convert(zone)
    return list(zip(times.strftime(layout), range(first, first + count), strict=True))
