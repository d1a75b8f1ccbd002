"""From a pick point and a set point to paths that are worth planning.

`height_map` draws the site from above, and `airspace` says where one load may fly over it. `search`
finds the quickest way on a grid, `flights` straightens that, and `corridor` gives it its widths.
`one_axis` finds the paper's kind of path instead. `candidates` ranks the results, and `blockage`
names what is in the way if there are none. `momentum` leads a moving load into a route. Nothing
here is trusted: `planning.contest` plans it.
"""
