"""Plants that the operator switches on and off. Arrays are [world, period, unit].

A unit's state is the periods that it has been on in a row, or if negative off.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from ...clearing.offers import OfferBook
from ...clearing.whole_day.terms import TOLERANCE, Unit
from ...clearing.whole_day.units import periods_on_after
from ...core.arrays import Bools, Floats
from ...core.spec import NonNegative, Number, Positive
from ...data.settings import Prices, Series
from ...errors import InputError
from .base import Asset, Delivery, Nameplate, Steps, Terms
from .priced import Efficiency, Fuelled, check_fuel
from .today import Today

_ROUNDING = 1e-6  # of a slope, that a published curve may fall by


def _by_hours_off(given: Any) -> Any:
    return given if isinstance(given, Mapping) else {0.0: given}


class Units(Fuelled):
    """An hour at P MW costs no_load_cost + cost_curve(P) + P * (variable_cost + fuel / efficiency).

    The offer's price is that of the first MWh above the least output. It rises as the curve does.
    """

    couples_periods = True
    usual_technology = "unit"

    capacity: Positive
    min_output: NonNegative = 0.0
    efficiency: Efficiency | None = None
    variable_cost: Prices = 0.0
    no_load_cost: Number = 0.0
    cost_curve: dict[NonNegative, Number] = {}
    start_cost: Annotated[dict[NonNegative, NonNegative], BeforeValidator(_by_hours_off)] = {}
    min_up_hours: NonNegative = 0.0
    min_down_hours: NonNegative = 0.0
    ramp_up: Positive | None = None
    ramp_down: Positive | None = None
    start_ramp: NonNegative | None = None
    stop_ramp: NonNegative | None = None
    must_run: bool = False
    availability: Series = 1.0
    initial_output: NonNegative | None = None
    initial_hours: Positive | None = None

    @classmethod
    def places_of(cls, asset: Asset) -> list[Asset]:
        _check_outputs(asset.settings)
        _check_costs(asset.settings)
        check_fuel(asset.settings)
        return [asset]

    def start(self) -> None:
        super().start()
        self._capacity, self._least = self.numbers("capacity"), self.numbers("min_output")
        self._heat = 1 / self.numbers("efficiency", 1.0)
        self.limits = [_unit_of(asset, self.rulebook.period_hours) for asset in self.listed]
        self._first_slope = np.array([_curve_of(asset.settings)[2] for asset in self.listed])
        self.first_output = self.numbers("initial_output", self._least * self.numbers("must_run"))
        self._memory = np.array([unit.memory for unit in self.limits], float)

    def first_state(self) -> Floats:
        periods = np.ceil(self.numbers("initial_hours", np.inf) / self.rulebook.period_hours)
        is_on = self.first_output > 0.0
        return np.where(is_on, 1.0, -1.0) * np.minimum(periods, self._memory)

    def nameplates(self) -> list[Nameplate]:
        return [each._replace(reserve_cost=0.0) for each in super().nameplates()]

    def capability(self, day: Today, state: Any) -> Steps:
        return Steps(self._price(day) + self.shift(day), self._available(day))

    def offer(self, day: Today, state: Any, terms: Terms, bids: Mapping[str, Floats]) -> OfferBook:
        """Only what lies above the least output can be withheld."""
        _, slope, low, available = self.steps(day, state)
        withheld = (1 - terms.share) * np.maximum(available - self._least, 0.0)
        return OfferBook(terms.price, slope, low, available - withheld)

    def headroom(self, day: Today, award: Floats, most_share: float) -> Floats:
        """It holds reserve only while it is on, which the clearing sees to."""
        return (self._available(day) - award).clip(0.0, most_share * self._capacity)

    def deliver(self, day: Today, state: Floats, award: Floats) -> Delivery:
        """The clearing has noted which are on."""
        on, price = day.notes[self], self._price(day)
        items = {
            "fuel": -price * award - self.running_cost(on, award),
            "start_up": -self.starting_cost(on, state),
        }
        return Delivery(
            items,
            emissions=self._emission_factor * self._heat * award,
            state=periods_on_after(on, state).clip(-self._memory, self._memory),
            marginal_cost=np.where(award > 0.0, price + self._rise(award), 0.0),
        )

    def running_cost(self, on: Bools, output: Floats) -> Floats:
        """An hour's, beside the offer's price."""
        costs = [
            np.interp(output[..., index], unit.outputs, unit.hourly_costs)
            for index, unit in enumerate(self.limits)
        ]
        return np.where(on, np.stack(costs, axis=-1), 0.0)

    def starting_cost(self, on: Bools, state: Floats) -> Floats:
        """As an amount for an hour of the period in which it starts."""
        before = np.concatenate([state[:, None], periods_on_after(on, state)[:, :-1]], axis=1)
        costs = [unit.start_cost(-before[..., index]) for index, unit in enumerate(self.limits)]
        return (on & (before < 0)) * np.stack(costs, axis=-1) / self.rulebook.period_hours

    def _price(self, day: Today) -> Floats:
        of_fuel = self.fuel_cost(day) * self._heat
        return of_fuel + self.series("variable_cost").on(day) + self._first_slope

    def _available(self, day: Today) -> Floats:
        return self._capacity * np.minimum(self.series("availability").on(day), 1.0)

    def _rise(self, output: Floats) -> Floats:
        """Of the last MWh's cost, over that of the first."""
        step = TOLERANCE * 1e3
        on = np.ones(output.shape, bool)
        return (self.running_cost(on, output) - self.running_cost(on, output - step)) / step


def _check_outputs(settings: Mapping[str, Any]) -> None:
    least, most, first = settings["min_output"], settings["capacity"], settings["initial_output"]
    if least > most:
        raise InputError(f"min_output: is {least:g} MW, which is above the capacity of {most:g}.")
    for name, verb in (("start_ramp", "start"), ("stop_ramp", "stop")):
        if settings[name] is not None and settings[name] < least:
            raise InputError(f"{name}: is below min_output, so the unit could never {verb}.")
    if first and not least <= first <= most:
        raise InputError("initial_output: must be 0, or lie between min_output and the capacity.")
    if (highest := settings["availability"].max()) > 1.05:
        raise InputError(f"availability: reaches {highest:g}, but is a share of the capacity.")


def _check_costs(settings: Mapping[str, Any]) -> None:
    starts = [cost for _, cost in sorted(settings["start_cost"].items())]
    if starts != sorted(starts):
        raise InputError("start_cost: may not fall as the hours off rise.")
    if not (curve := settings["cost_curve"]):
        return
    outputs, costs = np.array(sorted(curve.items())).T
    least, most = settings["min_output"], settings["capacity"]
    if outputs[0] > least + TOLERANCE or outputs[-1] < most - TOLERANCE:
        raise InputError(
            f"cost_curve: runs from {outputs[0]:g} to {outputs[-1]:g} MW, but must reach from "
            f"min_output to the capacity, which are {least:g} and {most:g}."
        )
    slopes = np.diff(costs) / np.diff(outputs)
    falls = np.diff(slopes) < -_ROUNDING * np.maximum(np.abs(slopes[1:]), 1.0)
    if falls.any():
        raise InputError(
            f"cost_curve: the cost of a further MWh falls at {outputs[1:][falls.argmax()]:g} MW, "
            "but it may only rise."
        )


def _curve_of(settings: Mapping[str, Any]) -> tuple[Floats, Floats, float]:
    """Outputs from the least to the most, the curve's costs there, and its first slope."""
    least, most = settings["min_output"], settings["capacity"]
    points, costs = np.array(sorted(settings["cost_curve"].items()) or [(0.0, 0.0)]).T
    is_inside = (points > least + TOLERANCE) & (points < most - TOLERANCE)
    outputs = np.unique([least, *points[is_inside], most])
    costs = np.interp(outputs, points, costs)
    if outputs.size == 1:
        return outputs, costs, costs[0] / most
    return outputs, costs, (costs[1] - costs[0]) / (outputs[1] - outputs[0])


def _unit_of(asset: Asset, hours: float) -> Unit:
    settings = asset.settings

    def periods_in(duration: float) -> int:
        return max(math.ceil(duration / hours - 1e-9), 1)

    def limit(name: str) -> float:
        return math.inf if settings[name] is None else settings[name]

    outputs, costs, first_slope = _curve_of(settings)
    by_hours_off = sorted(settings["start_cost"].items()) or [(0.0, 0.0)]
    start_costs = {periods_in(hours_off): cost for hours_off, cost in by_hours_off}
    return Unit(
        name=asset.label,
        outputs=tuple(outputs),
        hourly_costs=tuple(settings["no_load_cost"] + costs - first_slope * outputs),
        start_lags=tuple(start_costs),
        start_costs=tuple(start_costs.values()),
        min_up=periods_in(settings["min_up_hours"]),
        min_down=periods_in(settings["min_down_hours"]),
        ramp_up=hours * limit("ramp_up"),
        ramp_down=hours * limit("ramp_down"),
        start_ramp=limit("start_ramp"),
        stop_ramp=limit("stop_ramp"),
        must_run=settings["must_run"],
    )
