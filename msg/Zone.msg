# An upright keep-out zone: a prism if it has an outline, and a cylinder if it has a radius.

string name          # An update replaces the zone of this name.
float64[] outline_x  # [m] A prism's corners, in their order round it.
float64[] outline_y  # [m] One for each of those.
float64 center_x     # [m] A cylinder's axis.
float64 center_y     # [m]
float64 radius       # [m] 0 for a prism.
float64 base         # [m] The z of its underside.
float64 top          # [m] The z of its top.
bool load_only       # If true, it is airspace that the jib may cross and the load may not.
