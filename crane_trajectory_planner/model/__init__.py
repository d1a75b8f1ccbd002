"""Frozen data in SI units and radians, valid once constructed."""
