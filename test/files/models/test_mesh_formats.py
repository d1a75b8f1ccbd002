"""OBJ, STL and PLY."""

import struct

import numpy as np
import pytest
from model_files import BOX_SIDES, BOX_TRIANGLES, box_corners, obj_text, ply_text, stl_text

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models import limits, stl

BOX = box_corners()
SURVEY = np.array([32_500_000.125, 5_812_345.678, 100])
TEXTS = {"box.obj": obj_text, "box.stl": stl_text, "box.ply": ply_text}
OBJ, STL, PLY = (write(BOX) for write in TEXTS.values())


def binary_stl(vertices):
    records = (struct.pack("<12x9f2x", *vertices[list(face)].flat) for face in BOX_TRIANGLES)
    return struct.pack("<80sI", b"solid, but binary", 12) + b"".join(records)


def binary_ply(vertices, faces=BOX_SIDES, kind="float"):
    header = ply_text(vertices, faces).partition("end_header")[0].replace("float", kind)
    rows = [vertices.astype({"float": ">f4", "double": ">f8"}[kind]).tobytes()]
    rows += [struct.pack(f">B{len(face)}i", len(face), *face) for face in faces]
    return (header.replace("ascii", "binary_big_endian") + "end_header\n").encode() + b"".join(rows)


def area(model):
    a, b, c = model.vertices[model.faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def assert_is_the_box(model):
    assert sorted(model.vertices.tolist()) == BOX.tolist()
    assert (len(model.faces), area(model)) == (12, 52)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(
    "saved_as",
    [str, lambda t: "\ufeff" + t.replace("\n", "\r\n"), lambda t: t.replace("\n", " \r\r\t ")],
    ids=["plain", "windows", "spaced"],
)
def test_text_is_read_however_it_was_saved(read_model, name, saved_as):
    assert_is_the_box(read_model(saved_as(TEXTS[name](1000 * BOX)), name, "unit: mm"))


@pytest.mark.parametrize(("name", "write"), [("BOX.STL", binary_stl), ("b.ply", binary_ply)])
def test_binary_files_are_read(read_model, name, write):
    assert_is_the_box(read_model(write(BOX), name))


@pytest.mark.parametrize(
    ("name", "write"), [*TEXTS.items(), ("b.ply", lambda v: binary_ply(v, kind="double"))]
)
def test_survey_coordinates_lose_no_precision(read_model, name, write):
    thin = box_corners(high=(4, 0.001, 3))
    model = read_model(
        write(thin + SURVEY), name, pose=f"crane_pose: {{position: {SURVEY.tolist()}}}"
    )
    np.testing.assert_allclose(sorted(model.vertices.tolist()), thin, atol=1e-8)


@pytest.mark.parametrize(("name", "write"), [("b.stl", binary_stl), ("b.ply", binary_ply)])
def test_survey_coordinates_in_single_precision_are_refused(read_model, name, write):
    with pytest.raises(InputError, match=r"single precision, .* up to 2 m; .* `position`"):
        read_model(write(BOX + SURVEY * [1.1, 1, 1]), name)
    assert read_model(write(1000 * BOX + 500_000), name, "unit: mm").bounds[0, 0] == 500


@pytest.mark.parametrize(("name", "write"), [("l.obj", obj_text), ("l.ply", ply_text)])
def test_a_concave_roof_does_not_cover_the_yard(read_model, name, write):
    outline = [(9, 1, 5), (1, 1, 5), (1, 9, 5), (0, 9, 5), (0, 0, 5), (9, 0, 5), (99, 99, 99)]
    model = read_model(write(outline, [range(6)]), name)
    assert (area(model), model.bounds.tolist()) == (17, [[0, 0, 5], [9, 9, 5]])


def test_negative_indices_count_back_from_their_face(read_model):
    parts = (
        f"o a\nv 0 0 {z}\nv 1 0 {z}\nv 0 1 {z} 1 0 0\nf -3/1 -2//1 \\\n-1 # x\n" for z in (0, 5)
    )
    model = read_model("mtllib missing.mtl\n" + "".join(parts), "a.obj")
    assert model.vertices[model.faces][..., 2].tolist() == [[0, 0, 0], [5, 5, 5]]


def test_a_text_stl_may_have_several_solids_and_span_blocks(read_model, monkeypatch):
    monkeypatch.setattr(stl, "_BLOCK_BYTES", 300)
    text = stl_text(BOX, BOX_TRIANGLES[:5]).upper() + stl_text(BOX, BOX_TRIANGLES[5:])
    assert_is_the_box(read_model(text.replace("box", "solid vertex normal"), "a.stl"))


@pytest.mark.parametrize(
    ("text", "message"), [(OBJ + "l 1 2\n", "lines are passed over"), (OBJ.strip(), "cut short")]
)
def test_a_warning_names_what_may_be_missing(read_model, text, message):
    with pytest.warns(UserWarning, match=f"a.obj: .*{message}"):
        assert_is_the_box(read_model(text, "a.obj"))


@pytest.mark.parametrize(
    ("suffix", "content", "message"),
    [
        ("obj", "", "is empty"),
        ("obj", obj_text(BOX, []), "no triangles"),
        ("obj", OBJ.replace("4.0", "nan"), "not a finite number"),
        ("obj", OBJ.replace("4.0", "1e30"), "check its unit"),
        ("obj", OBJ.replace("4.0", "4,0"), "line 5 is not a vertex"),
        ("obj", OBJ + "f 1 2\n", "fewer than three corners"),
        ("obj", OBJ + "f 1 2 9\n", "does not exist"),
        ("obj", OBJ + "f 0 1 2\n", "does not exist"),
        ("obj", OBJ + "call other.obj\n", "line 15 is not"),
        ("obj", OBJ + "surf 0 1 0 1 1 2 3 4\n", "export a polygon mesh"),
        ("stl", STL[: len(STL) // 2], "cut short"),
        ("stl", STL + STL[:60], "cut short"),
        ("stl", STL.replace("vertex 4.0 2.0 3.0", "", 3), "three vertices"),
        ("stl", STL.replace("3.0", "3,0"), "decimal points"),
        ("stl", binary_stl(BOX)[:-50], "cut short"),
        ("stl", binary_stl(BOX + np.inf), "not a finite number"),
        ("stl", bytes(84), "no triangles"),
        ("stl", "solid\nendsolid\n", "no triangles"),
        ("ply", ply_text(BOX, []), "no triangles"),
        ("ply", PLY[: PLY.rindex("\n4 ")], "cut short"),
        ("ply", PLY[:-3], "is not a face"),
        ("ply", PLY.replace("face 6", "face 5"), "do not match its header"),
        ("ply", PLY.replace("4.0", "4,0"), "a vertex is not 3 numbers"),
        ("ply", PLY.replace("face 6", "face 999999999"), "past the limit of 4,000,000"),
        ("ply", binary_ply(BOX)[:-17], "cut short"),
        ("ply", binary_ply(BOX, [(0, 1, 2, 3), (0, 1, 2), range(5)]), "export only triangles"),
        ("ply", "<html>", "not a PLY file"),
        ("dwg", "AC1032", "must end in one of .ifc"),
    ],
    ids=lambda each: each if len(each) < 30 and isinstance(each, str) else "",
)
def test_a_broken_file_is_refused(read_model, suffix, content, message):
    with pytest.raises(InputError, match=rf"s.yaml, line 2: .*a\.{suffix}: .*{message}"):
        read_model(content, f"a.{suffix}")


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(("limit", "value"), [("MAX_TRIANGLES", 11), ("MAX_MODEL_BYTES", 99)])
def test_a_file_past_a_limit_is_refused(read_model, monkeypatch, name, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="the limit"):
        read_model(TEXTS[name](BOX), name)
