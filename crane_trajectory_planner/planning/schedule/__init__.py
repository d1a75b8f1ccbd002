"""The crane's side of a day's lifts.

`placements` gives each load's shape where it is to stand, and `growing_site` the site that those
before it leave. `moves` plans one lift or one empty return there, and `remedies` says what would
make a refused lift possible.
"""
