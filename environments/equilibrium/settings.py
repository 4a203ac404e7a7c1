"""When a run is checked, and how strictly."""

from ...core.spec import Count, NonNegative, Spec


class EquilibriumSpec(Spec):
    check: bool = True
    tolerance: NonNegative = 0.01
    rounds: Count = 100
    max_rounds: Count | None = None
    first_check: Count = 250
    check_every: Count = 2000
    stop: bool = True

    def next_check(self, day: int, last_day: int) -> int:
        """The gaps double until they reach `check_every`. The last day is always checked."""
        if not self.check:
            return last_day  # play is measured there, with no search
        regular = (day // self.check_every + 1) * self.check_every
        return min(2 * day if day else self.first_check, regular, last_day)
