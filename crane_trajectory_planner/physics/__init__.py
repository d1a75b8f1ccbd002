"""Kinematics and dynamics of the crane and its load.

A horizontal vector in `crane_base` is one complex number, x + iy, so turning it is a product.
"""
