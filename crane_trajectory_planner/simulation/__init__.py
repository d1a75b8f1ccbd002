"""A crane to test against: controllers, drives, the hanging load and a swing sensor.

It steps in plain floats, because NumPy's overhead on three numbers would be most of its cost.
"""
