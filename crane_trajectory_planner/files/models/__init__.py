"""Reading a site's 3D models as triangles.

`reading.read_mesh` takes a file's triangles from the `cache`, or else has the reader of its format
make them. IfcOpenShell and trimesh are slow to import, so only those readers load them.

The errors and warnings of this package call the file "it". The caller puts its name in front.
"""
