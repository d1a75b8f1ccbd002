"""Motions for drives that stand still below a least speed.

Each axis must either stand or run at that speed or more, which is a mixed-integer problem. It is
solved by relaxing and rounding:

    band       the least speed of each coordinate, and how quickly it can be reached
    rounding   when each coordinate runs, from the motion that ignores the band
    schedule   the knots at which it switches on and off, and the problem on those
    family     the attempts, for the least time and for each longer duration
"""
