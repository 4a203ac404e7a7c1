"""The studies that can be run by name."""

from .dva import DVA
from .regression import REGRESSION

STUDIES = {"dva": DVA, "regression": REGRESSION}
