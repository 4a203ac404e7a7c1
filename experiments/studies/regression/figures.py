"""The figures of the regression study: a panel for each wind farm."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....agents.kinds.wind import WindProducer
from ....environments.markets.iso.market import ISOMarket
from ...reports.figures import FAINT, house_style, new_figure, shorten, to_png_with_legend
from .trials import Models, forecast_of, weights_of

_COLUMNS, _MOST_FARMS, _MOST_DOTS, _BINS = 3, 12, 1500, 30


@house_style()
def draw_forecasts(market: ISOMarket, methods: Mapping[str, Models], footnote: str) -> bytes:
    figure = _figure(market, footnote)
    for axes, agent, farm in _panels(figure, market, "Wind speed, scaled", "MW"):
        inputs, output = farm.forecaster.samples.inputs, farm.forecaster.samples.output
        speed = inputs[:, 0] if inputs.shape[1] else np.full(len(output), 0.5)
        axes.plot(speed[:_MOST_DOTS], output[:_MOST_DOTS], ".", color=FAINT, markersize=1.5)
        for name, models in methods.items():
            forecast = pd.Series(forecast_of(farm, models[agent]))
            axes.plot(forecast.groupby(np.round(speed * _BINS) / _BINS).mean(), label=name)
    return to_png_with_legend(figure, columns=3)


@house_style()
def draw_weights(market: ISOMarket, methods: Mapping[str, Models], footnote: str) -> bytes:
    figure = _figure(market, footnote)
    for axes, agent, farm in _panels(figure, market, "Kernel", "Weight"):
        for name, models in methods.items():
            weights = weights_of(models[agent])
            axes.plot(range(1, weights.size + 1), weights, ".-", linewidth=0.8, label=name)
        for boundary in range(farm.spec.kernels, weights.size, farm.spec.kernels):
            axes.axvline(boundary + 0.5, color=FAINT, linewidth=1)
    return to_png_with_legend(figure, columns=3)


def _rows(market: ISOMarket) -> int:
    return -(-min(len(market.farms), _MOST_FARMS) // _COLUMNS)


def _figure(market: ISOMarket, footnote: str) -> Figure:
    return new_figure(0.8 + 2.0 * _rows(market), footnote)


def _panels(
    figure: Figure, market: ISOMarket, across: str, up: str
) -> Iterator[tuple[Axes, int, WindProducer]]:
    shown = list(market.farms.items())[:_MOST_FARMS]
    for place, (agent, farm) in enumerate(shown):
        axes = figure.add_subplot(_rows(market), _COLUMNS, place + 1)
        axes.set_title(shorten(farm.name) + ("" if farm.bus is None else f", bus {farm.bus}"))
        axes.set_xlabel(across if place >= len(shown) - _COLUMNS else "")
        axes.set_ylabel(up if place % _COLUMNS == 0 else "")
        yield axes, agent, farm
