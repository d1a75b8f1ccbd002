"""The text of small model files, written without the libraries that read them."""

from itertools import product

import numpy as np

#: A box's six sides, by the numbers of `box_corners`.
BOX_SIDES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
BOX_TRIANGLES = [each for a, b, c, d in BOX_SIDES for each in ((a, b, c), (a, c, d))]


def box_corners(low=(0, 0, 0), high=(4, 2, 3)):
    return np.array(list(product(*zip(low, high, strict=True))), float)


def _row(values):
    return " ".join(map(str, np.asarray(values).tolist()))


def obj_text(vertices, faces=BOX_SIDES):
    lines = [f"v {_row(each)}" for each in vertices] + [f"f {_row(np.add(f, 1))}" for f in faces]
    return "\n".join(lines) + "\n"


def stl_text(vertices, faces=BOX_TRIANGLES):
    corners = ("".join(f"  vertex {_row(vertices[n])}\n" for n in face) for face in faces)
    facets = (f"facet normal 0 0 0\n outer loop\n{each} endloop\nendfacet\n" for each in corners)
    return f"solid box\n{''.join(facets)}endsolid box\n"


def ply_text(vertices, faces=BOX_SIDES):
    header = ["ply", "format ascii 1.0", f"element vertex {len(vertices)}"]
    header += [f"property float {name}" for name in "xyz"]
    header += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header"]
    return "\n".join([*header, *map(_row, vertices), *(_row([len(f), *f]) for f in faces)]) + "\n"


METRE = "#2=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"
MILLIMETRE = "#2=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);"
FOOT = """#2=IFCCONVERSIONBASEDUNIT(#20,.LENGTHUNIT.,'FOOT',#21);
#20=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);
#21=IFCMEASUREWITHUNIT(IFCRATIOMEASURE(0.3048),#22);
#22=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"""
NO_LENGTH_UNIT = "#2=IFCSIUNIT(*,.TIMEUNIT.,$,.SECOND.);"
# The attributes after the representation, where they are not an element's tag and type.
_LAST_ATTRIBUTES = {
    "IFCSPACE": "$,$,$,$",
    "IFCSITE": "$,$,$,$,$,$,$",
    "IFCVIRTUALELEMENT": "$",
    "IFCANNOTATION": "",
}


def ifc_text(*parts, unit=METRE, schema="IFC4"):
    """Give an IFC file of some entities. #1 is its project, #4 its context, #5 its origin."""
    body = "\n".join(parts)
    return f"""ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('{schema}'));
ENDSEC;
DATA;
#1=IFCPROJECT('{1:022}',$,'site',$,$,$,$,(#4),#3);
{unit}
#3=IFCUNITASSIGNMENT((#2));
#4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#5,$);
#5=IFCAXIS2PLACEMENT3D(#6,$,$);
#6=IFCCARTESIANPOINT((0.,0.,0.));
#7=IFCDIRECTION((0.,0.,1.));
{body}
ENDSEC;
END-ISO-10303-21;
"""


def ifc_box(n, name="wall", at=(0, 0, 0), size=(4, 2, 3), kind="IFCWALL", shape="Body"):
    """Give a product #n whose lowest corner is `at`. Its solid is #n+5, in the shape #n+4."""
    (x, y, z), (length, width, height) = map(float, at), map(float, size)
    last = _LAST_ATTRIBUTES.get(kind, "$,$")
    return f"""#{n}={kind}('{n:022}',$,'{name}',$,$,#{n + 1},#{n + 3}{"," * bool(last)}{last});
#{n + 1}=IFCLOCALPLACEMENT($,#{n + 2});
#{n + 2}=IFCAXIS2PLACEMENT3D(#{n + 7},$,$);
#{n + 3}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{n + 4}));
#{n + 4}=IFCSHAPEREPRESENTATION(#4,'{shape}','SweptSolid',(#{n + 5}));
#{n + 5}=IFCEXTRUDEDAREASOLID(#{n + 6},#5,#7,{height});
#{n + 6}=IFCRECTANGLEPROFILEDEF(.AREA.,$,#{n + 8},{length},{width});
#{n + 7}=IFCCARTESIANPOINT(({x},{y},{z}));
#{n + 8}=IFCAXIS2PLACEMENT2D(#{n + 9},$);
#{n + 9}=IFCCARTESIANPOINT(({length / 2},{width / 2}));"""
