import io
import sys
import zipfile

import numpy as np
import pytest
from model_files import FOOT, METRE, MILLIMETRE, NO_LENGTH_UNIT, ifc_box, ifc_text

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models import limits
from crane_trajectory_planner.model.building import Element

pytest.importorskip("ifcopenshell")

WALL = ifc_box(100)
LIBRARY = "#30=IFCPROJECTLIBRARY('library',$,'types',$,$,$,$,$,$);"
# The wall has a second item, #200.
TWO_ITEMS = WALL.replace("(#105)", "(#105,#200)")
FLAT_SOLID = "#200=IFCEXTRUDEDAREASOLID(#106,#5,#7,0.);"
STATED_BOX = """#201=IFCSHAPEREPRESENTATION(#4,'Box','BoundingBox',(#202));
#202=IFCBOUNDINGBOX(#6,5.,6.,7.);"""
POINTS = "#211=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(5.,0.,0.),(0.,6.,7.)));"
OPENING = "#90=IFCRELVOIDSELEMENT('voids',$,$,$,#100,#300);"


@pytest.fixture
def tessellated(saved, tmp_path):
    """Give a function that reads a file in this process, which is far quicker."""
    from crane_trajectory_planner.files.models.ifc.tessellation import tessellate

    def read(content, unit=None, georeferenced=False):
        file = saved(content, "a.ifc" if isinstance(content, str) else "a.ifczip")
        return tessellate(file, unit, georeferenced, tmp_path, lambda *_: None)

    return read


def assert_spans(mesh, low, high):
    bounds = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
    np.testing.assert_allclose(bounds, [low, high], rtol=0, atol=1e-7)


def zipped(*names, text=None):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, text or ifc_text(WALL))
    return content.getvalue()


def test_a_model_is_tessellated_once_with_a_bar_on_a_terminal(read_model, monkeypatch, capsys):
    content = zipped("x/A.IFC", "__MACOSX/x/._A.IFC", text=ifc_text(WALL, ifc_box(300, "")))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    model = read_model(content, "a.ifczip", keys="")
    assert "Tessellating 'a.ifczip'" in capsys.readouterr().err
    assert model.element_at(11) == Element(f"{100:022}", "IfcWall 'wall'")
    assert model.element_at(12) == Element(f"{300:022}", "IfcWall")
    monkeypatch.setitem(sys.modules, "ifcopenshell", None)
    assert read_model(content, "a.ifczip", keys="").elements == model.elements
    with pytest.raises(InputError, match=r"pip install 'crane_trajectory_planner\[bim\]'"):
        read_model(ifc_text(WALL), "new.ifc")


def test_a_refusal_and_a_crash_both_reach_the_caller_as_errors(read_model):
    with pytest.raises(InputError, match=r"line 2: .*a\.ifc: it is cut short"):
        read_model(ifc_text(WALL)[:-30], "a.ifc")
    placed_by_itself = WALL.replace("PLACEMENT($", "PLACEMENT(#101")
    with pytest.raises(InputError, match="IfcWall 'wall'"):
        read_model(ifc_text(placed_by_itself), "a.ifc")


@pytest.mark.parametrize(
    ("text", "given", "metres"),
    [
        ("\ufeff" + ifc_text(WALL), 1, 1),
        (ifc_text(WALL, unit=FOOT, schema="IFC4X3_ADD2"), None, 0.3048),
        (ifc_text(WALL, LIBRARY, unit=MILLIMETRE), None, 0.001),
        (ifc_text(WALL, unit=NO_LENGTH_UNIT), 0.01, 0.01),
    ],
    ids=["m", "ft", "mm beside a library", "none"],
)
def test_a_model_has_its_true_size(tessellated, text, given, metres):
    assert_spans(tessellated(text, given), (0, 0, 0), np.multiply((4, 2, 3), metres))


def test_a_unit_is_neither_guessed_nor_overruled(tessellated):
    with pytest.raises(InputError, match="does not state its unit"):
        tessellated(ifc_text(WALL, unit=NO_LENGTH_UNIT))
    with pytest.raises(InputError, match=r"its own unit is 0\.001 m, but `unit` is 1 m"):
        tessellated(ifc_text(WALL, unit=MILLIMETRE), 1)


def test_survey_coordinates_lose_no_precision(tessellated):
    far = np.array([32_500_000.123, 5_812_345.678, 100])
    assert_spans(tessellated(ifc_text(ifc_box(100, at=far))), far, np.add(far, (4, 2, 3)))
    points = [(*each,) for each in (far + np.diag([0.002, 0.003, 0.004])).tolist()]
    faces = "#200=IFCTRIANGULATEDFACESET(#211,$,$,((1,2,3)),$);"
    listed = f"#211=IFCCARTESIANPOINTLIST3D({tuple(points)});"
    mesh = tessellated(ifc_text(WALL.replace("(#105)", "(#200)"), faces, listed))
    assert_spans(mesh, far, np.add(far, (0.002, 0.003, 0.004)))


def test_only_physical_products_and_terrain_are_obstacles(tessellated):
    kinds = "SPACE", "OPENINGELEMENT", "VIRTUALELEMENT", "ANNOTATION"
    others = [ifc_box(400 + 10 * n, at=(50, 0, 0), kind=f"IFC{k}") for n, k in enumerate(kinds)]
    terrain = ifc_box(300, "hill", at=(0, 0, -3), kind="IFCSITE")
    mesh = tessellated(ifc_text(ifc_box(100, shape="Facetation"), terrain, *others))
    assert ([e.label for e in mesh.elements], mesh.notes) == (
        ["IfcWall 'wall'", "IfcSite 'hill'"],
        (),
    )
    assert_spans(mesh, (0, 0, -3), (4, 2, 3))


def test_an_opening_is_cut_or_else_the_wall_stays_whole(tessellated):
    opening = ifc_box(300, at=(-1, -1, 2), size=(9, 9, 9.5), kind="IFCOPENINGELEMENT")
    assert_spans(tessellated(ifc_text(WALL, opening, OPENING)), (0, 0, 0), (4, 2, 2))
    mesh = tessellated(ifc_text(WALL, opening.replace("#7,9.5", "#7,0."), OPENING))
    assert_spans(mesh, (0, 0, 0), (4, 2, 3))
    assert "openings cannot be cut" in mesh.notes[0]


@pytest.mark.parametrize(
    "parts",
    [
        (TWO_ITEMS.replace("(#104)", "(#104,#201)"), FLAT_SOLID, STATED_BOX),
        (WALL.replace("(#104)", "(#201)"), STATED_BOX),
        (TWO_ITEMS, "#200=IFCTRIANGULATEDFACESET(#211,$,$,((1,2,9)),$);", POINTS),
        (
            TWO_ITEMS,
            "#200=IFCMAPPEDITEM(#201,#202);#201=IFCREPRESENTATIONMAP(#5,#203);",
            "#202=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#6,$,$);",
            "#203=IFCSHAPEREPRESENTATION(#4,'Body','Tessellation',(#204));",
            "#204=IFCTRIANGULATEDFACESET(#211,$,$,((1,2,9)),$);",
            POINTS,
        ),
    ],
    ids=["its stated box", "only a box", "the box of its points", "that of its type's points"],
)
def test_an_element_that_fails_is_named_and_counts_as_its_box(tessellated, parts):
    mesh = tessellated(
        ifc_text(*parts).replace("#107=IFCCARTESIANPOINT((0", "#107=IFCCARTESIANPOINT((10")
    )
    assert_spans(mesh, (10, 0, 0), (15, 6, 7))
    [note] = mesh.notes
    assert f"bounding boxes: IfcWall 'wall' with GlobalId '{100:022}'" in note


def test_an_element_of_lines_alone_is_named(tessellated):
    line = "#200=IFCPOLYLINE((#6,#201));#201=IFCCARTESIANPOINT((9.,9.,9.));"
    mesh = tessellated(ifc_text(WALL, ifc_box(300, "axis").replace("(#305)", "(#200)"), line))
    assert "no obstacles: IfcWall 'axis'" in mesh.notes[0]


BROKEN = {
    "IfcWall 'wall' .* cannot be tessellated, and has no bounding box": ifc_text(
        TWO_ITEMS, FLAT_SOLID
    ),
    "IfcWall 'wall' .* cannot be tessellated": ifc_text(WALL.replace("3D(#107", "3D($")),
    "cut short": ifc_text(WALL, ifc_box(300)).partition("#300")[0],
    "could be missing: .*#200": ifc_text(TWO_ITEMS),
    "could be missing: .*#300": ifc_text(WALL, "#30=IFCRELAGGREGATES('a',$,$,$,#1,(#100,#300));"),
    "could be missing: .*IFCWALX": ifc_text(WALL, "#200=IFCWALX('a');"),
    "could be missing: Overwriting": ifc_text(WALL, ifc_box(100, at=(9, 9, 9))),
    "not valid IFC": ifc_text(WALL, schema="IFC9"),
    "not IFC text": "<?xml version='1.0'?>",
    "no triangles": ifc_text(ifc_box(100, kind="IFCSPACE")),
    "cannot be unzipped": zipped("a.ifc")[:-40],
    "exactly one .ifc file, and holds 2": zipped("a.ifc", "b.ifc"),
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_is_refused(tessellated, message):
    with pytest.raises(InputError, match=message):
        tessellated(BROKEN[message])


def test_a_fault_in_a_property_is_no_reason_to_refuse(tessellated):
    assert len(tessellated(ifc_text(WALL, "#30=IFCPROPERTYSET('a',$,$,$,(#31));")).faces) == 12


@pytest.mark.parametrize(("limit", "value"), [("MAX_TRIANGLES", 11), ("MAX_MODEL_BYTES", 10_000)])
def test_an_archive_that_unpacks_past_a_limit_is_refused(tessellated, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="the limit"):
        tessellated(zipped("a.ifc", text=ifc_text(WALL, " " * 10_000)))


def on_a_map(unit, scale, map_unit="#32"):
    """Give a wall of 4 x 2 x 3 m, whose x axis points north from 100 m up."""
    size = np.multiply((4, 2, 3), 1 if unit == METRE else 1000)
    conversion = f"""#30=IFCMAPCONVERSION(#4,#31,500000.,5800000.,100.,0.,1.,{scale});
#31=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,{map_unit});
#32=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"""
    return ifc_text(ifc_box(100, size=size), conversion, unit=unit)


def on_a_map_in_ifc2x3():
    values = {"Eastings": 5e5, "Northings": 5.8e6, "OrthogonalHeight": 100.0, "XAxisOrdinate": 1.0}
    lines = [
        f"#{n}=IFCPROPERTYSINGLEVALUE('{name}',$,IFCREAL({value}),$);"
        for n, (name, value) in enumerate(values.items(), start=31)
    ]
    properties = "#30=IFCPROPERTYSET('a',$,'ePSet_MapConversion',$,(#31,#32,#33,#34));"
    return ifc_text(WALL.replace("#103,$,$", "#103,$"), properties, *lines, schema="IFC2X3")


@pytest.mark.parametrize(
    "text",
    [
        on_a_map(METRE, "$", "$"),
        on_a_map(MILLIMETRE, "0.001"),
        on_a_map(MILLIMETRE, "0.001", "$"),
        on_a_map(MILLIMETRE, "1."),
        on_a_map_in_ifc2x3(),
    ],
    ids=["m", "mm, scaled", "mm, without a map unit", "mm, not scaled", "IFC2X3"],
)
def test_the_map_conversion_applies_only_if_asked_for(tessellated, text):
    assert_spans(tessellated(text), (0, 0, 0), (4, 2, 3))
    mesh = tessellated(text, georeferenced=True)
    assert_spans(mesh, (499_998, 5_800_000, 100), (500_000, 5_800_004, 103))


@pytest.mark.parametrize(
    ("text", "message"),
    [(ifc_text(WALL), "has no map conversion"), (on_a_map(METRE, "1000."), "scale it by 1000")],
    ids=["none", "scaled"],
)
def test_a_missing_or_distorting_map_conversion_is_refused(tessellated, text, message):
    with pytest.raises(InputError, match=message):
        tessellated(text, georeferenced=True)
