"""IFC models, through IfcOpenShell.

`process` starts a Python process that runs `worker`. There, `opening` checks the file and its
units, `bodies` says what counts as an obstacle, `tessellation` makes triangles of that, and
`map_conversion` places them. Only those modules import IfcOpenShell.
"""
