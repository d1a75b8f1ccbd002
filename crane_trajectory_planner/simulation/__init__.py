"""A crane to test against: controllers, drives, the hanging load and a swing sensor.

    command -> controller -> drive -> load -> sensor

`crane` joins them and steps them in time. The steps use plain floats and tuples, because NumPy's
overhead on three numbers would be most of their cost. docs/simulator.md is the manual.
"""
