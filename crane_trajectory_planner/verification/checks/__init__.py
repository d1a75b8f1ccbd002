"""One file for each kind of check. `judge` says when each runs.

A check that depends on where the swinging load is, is a `LoadCheck`, and so is repeated on other
rope lengths and in other winds. Any other is a function of the `Motion`.
"""
