"""Gridagora and its peers on the same work, one core each. The answers are checked to agree."""

from functools import partial

import nodal_clearing
import tables
from comparison import Unavailable
from daily_auction import against_assume
from noon_learning import against_bare_loop
from tables import duration, figure, verdict

HEADER = ["Row", "Work", "Peer", "Its time", "Ours", "Its time / ours", "Goal", "Met", "Remarks"]
# The work, how it is measured, and the least ratio of the peer's time to ours that meets the goal.
ROWS = {
    "nodal-24": ("Nodal clearing, 24 buses, 33 offers", nodal_clearing.highs_on_24_buses, 100),
    "pypsa": ("The same, 1,000 hours in one solve", nodal_clearing.pypsa_on_24_buses, 1000),
    "nodal-118": ("Nodal clearing, 118 buses, 38 offers", nodal_clearing.highs_on_118_buses, 30),
    "sloped": ("Sloped offers, 24 buses", nodal_clearing.sloped_offers, 50),
    "assume": ("Daily auction, 4 plants, one world", partial(against_assume, 1, 365), 100),
    "assume-256": ("The same, 256 worlds", partial(against_assume, 256, 90), 1000),
    "bare-loop": ("`dva-noon`, five `wolf_phc`, 1,024 worlds", against_bare_loop, 0.5),
}


def measure(name):
    work, compare, goal = ROWS[name]
    try:
        found = compare()
    except Unavailable as missing:
        return [f"`{name}`", work, "", "", "", "", figure(goal), "skipped", str(missing)]
    times = f"{duration(found.peer_seconds)} {found.unit}", duration(found.our_seconds)
    outcome = figure(found.ratio), figure(goal), verdict(found.ratio >= goal)
    return [f"`{name}`", work, found.peer, *times, *outcome, found.remarks]


if __name__ == "__main__":
    tables.main(__doc__, list(ROWS), HEADER, measure, marker="make bench")
