"""Feedback on measured swing: an estimator, and a damper that corrects slew and trolley.

docs/damping.md gives the method and what bounds the commands.
"""
