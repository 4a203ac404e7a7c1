"""A run's verdict in words, for the terminal and the report."""

from typing import Any

from ...environments.equilibrium.verdict import (
    AGENT_TOLERANCES,
    EQUILIBRIUM,
    NO_EQUILIBRIUM,
    NOT_APPLICABLE,
    UNDECIDED,
)

OTHER_EQUILIBRIA = (
    "Other equilibria may exist, with other prices: `gridagora equilibria` looks for them."
)
_SOME_EQUILIBRIUM = (
    "Several equilibria may exist, and another start or learning rule may reach one: "
    "`gridagora equilibria` looks for them."
)
_HEADLINES = {
    EQUILIBRIUM: "Equilibrium reached",
    NO_EQUILIBRIUM: "No equilibrium",
    UNDECIDED: "Undecided",
}
_COMPETITIVE_HEADLINES = {
    EQUILIBRIUM: "Competitive equilibrium reached",
    NO_EQUILIBRIUM: "No competitive equilibrium",
    UNDECIDED: "Competitive equilibrium undecided",
}


def verdict_of(summary: dict[str, Any]) -> str:
    """A result stored without a verdict has `converged` alone."""
    if _prices_are_given(summary):
        return NOT_APPLICABLE
    return summary.get("verdict", EQUILIBRIUM if summary["converged"] else NO_EQUILIBRIUM)


def verdict(summary: dict[str, Any]) -> str:
    """A headline, a colon, and the evidence."""
    check, state = summary["equilibrium"], verdict_of(summary)
    if state == NOT_APPLICABLE:
        return _backtest(summary) if _prices_are_given(summary) else _unchecked(summary)
    headlines = _HEADLINES if check["agents_move_prices"] else _COMPETITIVE_HEADLINES
    how = "by bidding otherwise" if check["agents_move_prices"] else "at these prices"
    sentences = [
        f"{headlines[state]} after {_days(summary['days'])}: {how}, {_gain(summary)}.",
        f"The tolerance is {_percent(check['tolerance'])}.",
        *_worst_agent(summary),
        *_why_undecided(summary),
    ]
    if (strategic := check.get("strategic_gain")) is not None:
        amount = _daily(strategic, summary)
        sentences.append(f"By moving prices, a brief search finds, they could gain {amount}.")
    if summary["worlds"] > 1:
        sentences.append(f"{check['converged_worlds']} of {summary['worlds']} worlds converged.")
    return " ".join(sentences)


def method_note(summary: dict[str, Any]) -> str:
    """How the gains were found."""
    check = summary["equilibrium"]
    if _prices_are_given(summary):
        return "Prices are given, so there is no game and no equilibrium to reach."
    if verdict_of(summary) == NOT_APPLICABLE:
        return "No better bids were sought, as the setting equilibrium.check is false."
    prices = "Agents move prices" if check["agents_move_prices"] else "Agents take prices as given"
    if check["figure"] == "exact":
        leader = check["first_mover"]
        reaction = f"only {leader}'s rivals react to it" if leader else "rivals do not react"
        return (
            f"A gain is exact: that of the agent's own optimiser, against "
            f"{_days(check['rounds'])} of frozen play. {prices}; {reaction}."
        )
    if "searched" not in check:
        return (
            f"A gain is that of the best fixed bids on a grid, by {check['gains_by']}, against "
            f"{_days(check['rounds'])} of frozen play. Other bids could gain more. {prices}; "
            "rivals do not react."
        )
    return (
        f"Searched, against {_days(check['searched_rounds'])} of frozen play: "
        f"{'; '.join(check['searched'])}. {prices}; rivals do not react."
    )


def other_equilibria(summary: dict[str, Any]) -> str:
    """The command is between backticks."""
    return OTHER_EQUILIBRIA if verdict_of(summary) == EQUILIBRIUM else _SOME_EQUILIBRIUM


def not_searched(summary: dict[str, Any]) -> list[str]:
    """What this check is known to have missed, and then what no check of its kind looks at."""
    check = summary["equilibrium"]
    kinds = list(check.get("unsearched", ()))
    if not check["agents_move_prices"]:
        kinds.append("gains from moving prices, which do not count for the verdict")
    leader = check.get("first_mover")
    return [
        *kinds,
        "bids outside an agent's action space",
        "bids that depend on yesterday's outcome",
        f"rivals' reactions to anyone but {leader}" if leader else "rivals' reactions",
        "changes by several agents together",
    ]


def _gain(summary: dict[str, Any]) -> str:
    high, share = summary["nash_conv"], summary["nash_conv_share"]
    low = summary.get("nash_conv_low", high)
    amount, shares = _daily(high, summary), f"{share:.2%}"
    if f"{low:.2f}" != f"{high:.2f}":
        amount = f"{low:,.2f} to {amount}"
        shares = f"{share * low / high:.2%} to {shares}"
    is_profit = summary["equilibrium"].get("measured_against", "profit") == "profit"
    stake = "their profit" if is_profit else "a tenth of their turnover"
    return f"agents could gain {amount} (NashConv), {shares} of {stake}"


def _worst_agent(summary: dict[str, Any]) -> list[str]:
    check = summary["equilibrium"]
    if check.get("worst_agent") is None:
        return []
    allowed = _percent(AGENT_TOLERANCES * check["tolerance"])
    return [
        f"Furthest from its best bids is {check['worst_agent']}, by "
        f"{check['worst_agent_share']:.2%} of its turnover; {allowed} is allowed."
    ]


def _why_undecided(summary: dict[str, Any]) -> list[str]:
    if summary.get("verdict") != UNDECIDED:
        return []
    if missed := summary["equilibrium"]["unsearched"]:
        return [f"The search missed {'; '.join(missed)}."]
    return ["To decide it, raise `days` or `equilibrium.max_rounds`."]


def _prices_are_given(summary: dict[str, Any]) -> bool:
    return "realised_cost" in summary["metrics"]


def _unchecked(summary: dict[str, Any]) -> str:
    return (
        f"Backtest of {_days(summary['days'])}: these are the prices and profits "
        "of the agents' own bids, which may or may not be an equilibrium."
    )


def _backtest(summary: dict[str, Any]) -> str:
    metrics = summary["metrics"]
    realised, expected = 0.0 - metrics["realised_cost"], 0.0 - metrics["expected_cost"]
    text = (
        f"Backtest against given prices: a profit of {_daily(realised, summary)} was realised, "
        f"where {expected:,.2f} was expected."
    )
    benchmarks = [
        f"{0.0 - metrics[f'{name}_cost']:,.2f} {how}"
        for name, how in (
            ("idle", "with idle batteries"),
            ("timetable", "on a timetable"),
            ("foresight", "with perfect foresight"),
        )
        if metrics.get(f"{name}_cost") is not None
    ]
    return f"{text} The benchmarks earn {', '.join(benchmarks)}." if benchmarks else text


def _daily(amount: float, summary: dict[str, Any]) -> str:
    return f"{amount:,.2f} {summary['currency']} a day"


def _percent(share: float) -> str:
    return f"{100 * share:.12f}".rstrip("0").rstrip(".") + "%"


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{count:,} days"
