"""Small cases in the format of PGLib-UC."""


def thermal(*points, **changes):
    """A unit with these (MW, cost) that has long been off, and that nothing else limits."""
    (least, _), (most, _) = points[0], points[-1]
    usual = {
        "must_run": 0,
        "power_output_minimum": least,
        "power_output_maximum": most,
        "ramp_up_limit": most,
        "ramp_down_limit": most,
        "ramp_startup_limit": most,
        "ramp_shutdown_limit": most,
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "unit_on_t0": 0,
        "power_output_t0": 0,
        "time_up_t0": 0,
        "time_down_t0": 10,
        "startup": starts((1, 0)),
        "piecewise_production": curve(*points),
    }
    return usual | changes


def curve(*points):
    return [{"mw": mw, "cost": cost} for mw, cost in points]


def starts(*categories):
    return [{"lag": lag, "cost": cost} for lag, cost in categories]


def running(mw, hours=10):
    return {"unit_on_t0": 1, "power_output_t0": mw, "time_up_t0": hours, "time_down_t0": 0}


def renewable(least, most):
    return {"power_output_minimum": least, "power_output_maximum": most}


def case_of(demand, units, **others):
    return {"time_periods": len(demand), "demand": demand, "thermal_generators": units, **others}


def three_hours():
    """Coal costs 10 and then 20 a MWh. Gas costs 50, and is needed in the second hour.

    Wind leaves 50, 130 and 80 MW. So coal costs 500 + 1,500 + 1,100, and gas 1,500 and a start
    of 300: 4,900. Coal, gas and coal set the prices.
    """
    units = {
        "coal": thermal((20, 200), (50, 500), (100, 1500), **running(50)),
        "gas": thermal((10, 500), (60, 3000), startup=starts((1, 100), (5, 300))),
    }
    wind = {"wind": renewable([0, 0, 0], [10, 20, 0])}
    return case_of([60, 150, 80], units, reserves=[5, 5, 5], renewable_generators=wind)
