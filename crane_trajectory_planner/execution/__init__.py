"""Run a verified plan on a crane, and supervise it until the crane rests.

Start with `executor.py`. Its states are in `states.py`, and its reaction to each fault is in
`faults.py`. `loop.py` connects it to the sensors and the controllers.
"""
