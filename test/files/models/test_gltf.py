import base64
import json
import math
import struct

import numpy as np
import pytest
from model_files import BOX_TRIANGLES, box_corners

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models import limits

SURFACE = {"attributes": {"POSITION": 0}, "indices": 1}
# The box is 4 x 2 x 3 in glTF's axes, in which y is up.
UPRIGHT = [[0, -3, 0], [4, 0, 2]]


def buffer(shift=0):
    return (box_corners() + shift).astype("<f4").tobytes() + np.uint8(BOX_TRIANGLES).tobytes()


EMBEDDED = "data:application/octet-stream;base64," + base64.b64encode(buffer()).decode()


def gltf(uri=EMBEDDED, **keys):
    tree = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [SURFACE]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 8, "type": "VEC3"},
            {"bufferView": 1, "componentType": 5121, "count": 36, "type": "SCALAR"},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": 96},
            {"buffer": 0, "byteOffset": 96, "byteLength": 36},
        ],
        "buffers": [{"byteLength": 132} | ({"uri": uri} if uri else {})],
    }
    return json.dumps(tree | keys)


def glb(content):
    chunks = (gltf(None).encode().ljust(1000), b"JSON"), (content, b"BIN\0")
    body = b"".join(struct.pack("<I4s", len(each), kind) + each for each, kind in chunks)
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


@pytest.mark.parametrize(
    ("name", "content"), [("a.gltf", gltf()), ("a.glb", glb(buffer()))], ids=len
)
def test_a_model_is_in_metres_and_is_turned_upright(read_model, name, content):
    assert read_model(content, name, keys="").bounds.tolist() == UPRIGHT
    with pytest.raises(InputError, match=r"its own unit is 1 m, but `unit` is 0\.001 m"):
        read_model(content, name, "unit: mm")


def test_the_scene_graph_places_every_instance_in_double_precision(read_model):
    quarter_turn = [0, math.sqrt(0.5), 0, math.sqrt(0.5)]
    nodes = [
        {"children": [1, 2], "translation": [500_000.123, 0, -5_800_000.456], "camera": 0},
        {"name": "world", "mesh": 0, "scale": [1, 5, 1]},
        {"name": "world", "mesh": 0, "rotation": quarter_turn, "translation": [20, 0, 0]},
    ]
    text = gltf(nodes=nodes, meshes=[{"primitives": [SURFACE, SURFACE]}])
    pose = "crane_pose: {position: [500000.123, 5800000.456, 0]}"
    model = read_model(text, "a.gltf", pose=pose)
    assert len(model.faces) == 48
    np.testing.assert_allclose(model.bounds, [[0, -3, 0], [23, 4, 10]], atol=1e-8)


def test_a_change_to_an_external_buffer_is_noticed(read_model, saved):
    for shift in (0, 1):
        saved(buffer(shift), "the box.bin")
        assert read_model(gltf("the%20box.bin"), "a.gltf").bounds[0, 0] == shift


def test_lines_and_meshes_outside_the_scene_are_named(read_model):
    meshes = [{"primitives": [SURFACE, SURFACE | {"mode": 1}]}, {"primitives": [SURFACE]}]
    with pytest.warns(UserWarning, match="passed over") as caught:
        assert len(read_model(gltf(meshes=meshes), "a.gltf").faces) == 12
    assert len(caught) == 2


def test_instances_count_towards_the_limit(read_model, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TRIANGLES", 20)
    with pytest.raises(InputError, match="24 triangles or more"):
        read_model(gltf(nodes=[{"mesh": 0, "children": [1]}, {"mesh": 0}]), "a.gltf")


BROKEN = {
    "'https://example.invalid/a.bin', outside its own folder": gltf(
        "https://example.invalid/a.bin"
    ),
    "'../a.bin', outside": gltf("../a.bin"),
    "'/a.bin', outside": gltf("/a.bin"),
    "needs the file 'a.bin'": gltf("a.bin"),
    "KHR_draco": gltf(extensionsRequired=["KHR_draco_mesh_compression"]),
    "instancing": gltf(nodes=[{"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {}}}]),
    "triangle fans": gltf(meshes=[{"primitives": [SURFACE | {"mode": 6}]}]),
    "sparse": gltf().replace('"bufferView": 0,', ""),
    "no triangles": gltf(meshes=[{"primitives": [SURFACE | {"mode": 0}]}]),
    "more than one parent": gltf(nodes=[{"mesh": 0, "children": [0]}]),
    "damaged": gltf()[:-9],
    "cut short": glb(buffer())[:-9],
    "single precision": glb(buffer(5e6)),
    "not a finite number": glb(buffer(np.nan)),
}


@pytest.mark.parametrize("message", BROKEN)
def test_what_cannot_be_read_whole_is_refused(read_model, message):
    with pytest.raises(InputError, match=message):
        read_model(BROKEN[message], "a.gltf" if isinstance(BROKEN[message], str) else "a.glb")
