"""The path, the load and the crane as shapes in space. Lengths are in metres, in `crane_base`.

leg, segments           the path, in joint space and as a curve with its corridor
hanging, structure      the moving bodies: rope and load, and the crane itself
solids                  the fixed ones, with the signed distances that the planner steers by
sweep, gap_search       the least gap between a moving body and a zone, over continuous time
triangles, stretch,     the same for a model's triangles
model_gaps
zones                   those gaps for all of a site's obstacles
load_shape, berth       the load as a body, and the places where it is picked up and set down
surroundings            the gaps between all that hangs and all that it could meet
interpolation           the cubic spline that joins poses
outlines, drawn_route,  zones, corridor and models as meshes, for the report and for RViz
drawn_model
"""
