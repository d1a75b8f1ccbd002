"""The path, the load and the crane as shapes in space. Lengths are in metres, in `crane_base`.

leg, segments           the path, in joint space and as a curve with its corridor
hanging, structure      the moving bodies: rope and load, and the crane itself
solids                  the fixed ones, with their signed distances
sweep, zones            the least gap between the two, over continuous time
outlines, drawn_route   zones and corridor as meshes, for the report and for RViz
"""
