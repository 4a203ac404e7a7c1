"""Scenarios made from the input files of other simulators."""
