"""Reading a site's 3D models as triangles.

`reading.read_mesh` takes a file's triangles from the `cache`, or else has the reader of its format
make them. The readers are imported only then, because their libraries are slow to load.
"""
