"""The studies that can be run by name."""

from .dva import DVA

STUDIES = {"dva": DVA}
