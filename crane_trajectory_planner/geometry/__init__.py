"""The path, the load and the crane as shapes in space. Lengths are in metres, in `crane_base`.

leg, segments           the path, in joint space and as a curve with its corridor
hanging, structure      the moving bodies: rope and load, and the crane itself
solids                  the fixed ones, with the signed distances that the planner steers by
sweep, gap_search       the least gap between a moving body and a zone, over continuous time
zones                   those gaps for a whole site, and the gaps to mast and jib
interpolation           the cubic spline that joins poses
outlines, drawn_route   zones and corridor as meshes, for the report and for RViz
"""
