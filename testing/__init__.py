"""Conformance checks for users' own classes. See docs/extending.md."""

from .plug_ins import (
    check_assets,
    check_clearing_rule,
    check_settlement,
    check_stage,
    check_strategy,
)
from .policies import check_policy

__all__ = [
    "check_assets",
    "check_clearing_rule",
    "check_policy",
    "check_settlement",
    "check_stage",
    "check_strategy",
]
