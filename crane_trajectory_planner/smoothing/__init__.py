"""Turns an encoder's readings into a smooth motion. docs/logs.md explains the method.

noise    how coarse and how noisy the readings are
curve    the least-squares spline of one joint
motion   the three joints together, as a trajectory
"""
