"""What a check has searched, in words."""

from ..market import ExactMarket, Market
from .sampled_plans import MOST_ALL_DAY, STRETCHES, is_sampled


def searched(market: Market, days: int) -> list[str]:
    """`days` is how many of the calendar's were looked at."""
    if isinstance(market, ExactMarket) and market.traits.figure == "exact":
        return ["every decision of each agent, by its own optimiser"]
    if isinstance(market, ExactMarket):
        return ["each agent's decisions one day at a time, by its own optimiser"]
    fields = [field for agent in market.agents for field in agent.grid.fields]
    names = list(dict.fromkeys(field.name for field in fields))
    if market.traits.replays_are_slow:
        return _sampled(market, [each.name for each in fields if is_sampled(each)], days)
    between = list(dict.fromkeys(field.name for field in fields if field.has_gaps))
    kinds = [f"{_listed(names)} on the grid"]
    if between:
        kinds.append(f"{_listed(between)} between its points")
    if market.calendar_days == 1:
        kinds.append("each period")
    elif days == market.calendar_days:
        kinds.append(f"each period of all {days} calendar days")
    else:
        kinds.append(f"each period of {days} of the {market.calendar_days} calendar days")
    linked = [each for index, each in enumerate(market.agents) if market.links_of(index)]
    if any(agent.batteries is not None for agent in linked):
        kinds.append("batteries' cycles across midnight")
    if any(agent.batteries is None for agent in linked):
        kinds.append("plans within ramps")
    if not market.traits.periods_stand_apart:
        kinds.append("plans for whole days")
    return kinds


def _sampled(market: Market, names: list[str], days: int) -> list[str]:
    return [
        f"truthful bids, and up to {MOST_ALL_DAY} points of the grid of "
        f"{_listed(list(dict.fromkeys(names)) or ['bids'])}, each held all day",
        f"the best of those for each period, all day and in each of {STRETCHES} stretches",
        f"each with the whole day cleared anew, on {days} of {market.calendar_days} calendar days",
    ]


def _listed(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
