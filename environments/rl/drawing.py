"""A picture of one world's last day."""

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ..day_loop import DayLoop

_MOST_AGENTS_NAMED = 10


@matplotlib.rc_context({"text.parse_math": False})
def draw_day(loop: DayLoop, world: int) -> NDArray[np.uint8]:
    """[height, width, 3]: bids and the price above, who sold what below."""
    market, outcome = loop.market, loop.yesterday
    figure = Figure(figsize=(6.4, 4.8), dpi=100, layout="constrained")
    prices, sales = figure.subplots(2, sharex=True)
    prices.set(title="Before the first day", ylabel="Energy bids and price, per MWh")
    sales.set(xlabel="Hour", ylabel="Energy sold, MW", xlim=(0.4, market.periods + 0.6))
    sales.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if outcome is not None:
        hours, sold = np.arange(1, market.periods + 1), np.maximum(outcome.award[world], 0.0)
        prices.set_title(f"Day {loop.day}")
        edges = np.arange(market.periods + 1) + 0.5
        handles = [
            prices.stairs(market.mean_price(outcome)[world], edges, baseline=None, color="k")
        ]
        below = np.cumsum(sold, axis=1) - sold
        for agent in range(len(market.agents)):
            color, shift = f"C{agent % 10}", 0.6 * ((agent + 0.5) / len(market.agents) - 0.5)
            prices.plot(hours + shift, outcome.bid_price[world, :, agent], ".", color=color)
            handles.append(sales.bar(hours, sold[:, agent], bottom=below[:, agent], color=color))  # type: ignore[arg-type]
        if len(market.agents) <= _MOST_AGENTS_NAMED:
            labels = ["price", *(agent.name for agent in market.agents)]
            figure.legend(handles, labels, loc="outside right upper", frameon=False)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3].copy()
