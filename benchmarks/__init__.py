"""Measurements of the planner beside its peers. Run them with `make bench`."""
