"""Feedback on the measured swing: a state estimator, and a damper that corrects slew and trolley.

    joints, rope angles -> estimator -> prediction -> regulator -> plan + correction

`damper` runs that loop. `reference` holds the swing that the plan intends, `bounds` what the
correction may use, and `divergence` the test for a loop that does harm. `lateness` says when late
drives carry a correction out. `coupled` is the linear model of a jib that flexes, on which the
modules named `flexible_*` build. docs/damping.md is the manual.

Horizontal vectors are complex numbers x + iy in `crane_base`.
"""
