"""A day that has no dispatch says when, who, and because of which limit."""

from dataclasses import replace

import pytest

from gridagora.clearing.whole_day.areas import Link
from gridagora.clearing.whole_day.infeasibility import InfeasibleDay
from gridagora.clearing.whole_day.terms import Unit

from .days import Day, Place, clear, committed

GAS = Place("gas", 50.0, 200.0)


def coal(output_before=40.0, **limits):
    unit = replace(Unit("coal", (40.0, 100.0), (400.0, 1000.0)), **limits)
    return committed(unit, periods_on=1, output_before=output_before)


def message_of(day):
    with pytest.raises(InfeasibleDay) as raised:
        clear(day)
    return str(raised.value)


@pytest.mark.parametrize(
    ("place", "mw", "limit"),
    [
        (coal(must_run=True), 40, "must_run"),
        (coal(min_up=3), 40, "its least up time"),
        (coal(100.0, ramp_down=20.0), 60, "its ramp down"),
        (coal(100.0, ramp_down=40.0, stop_ramp=45.0), 40, "its shut-down ramp"),
        (Place("coal", high=100.0, low=40.0), 40, "its least output"),
        (Place("coal", high=100.0, ramp=20.0, output_before=100.0), 60, "its ramp down"),
    ],
)
def test_the_message_names_the_period_the_unit_and_its_limit(place, mw, limit):
    assert message_of(Day([GAS, place], [100, 10, 100])) == (
        f"in period 2, at least {mw} MW must be produced, but the demand is 10 MW: "
        f"coal gives {mw} MW because of {limit}."
    )


def test_behind_a_full_link_only_the_unit_there_is_named():
    abroad = Place("nuclear", high=90.0, low=90.0, node=1)
    day = Day([coal(must_run=True), abroad], [[10, 200]], links=[Link(0, 1, 5.0, 5.0)])
    message = message_of(day)
    assert "25 MW too many" in message
    assert "coal gives 40 MW because of must_run" in message
    assert "nuclear" not in message


def test_of_many_units_the_largest_are_named():
    places = [Place(f"plant {mw}", high=mw, low=mw) for mw in range(1, 9)]
    message = message_of(Day(places, [10]))
    assert "demand is 10 MW: plant 8 gives 8 MW" in message
    assert message.endswith("and so do 3 smaller ones.")


def test_a_plant_that_cannot_ramp_up_to_its_least_output_is_named():
    slow = Place("slow", high=100.0, low=[0, 50], ramp=10.0, output_before=0.0)
    assert "slow" in message_of(Day([GAS, slow], [100, 100]))


def test_a_plant_that_must_ramp_up_early_is_named():
    # To give 50 MW in the second period, it must give 40 in the first.
    slow = Place("slow", high=100.0, low=[0, 50], ramp=10.0)
    assert "slow" in message_of(Day([GAS, slow], [20, 100]))
