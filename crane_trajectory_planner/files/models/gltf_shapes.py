"""Reduces a glTF file's JSON to its triangles and their places.

trimesh passes over parts of the format in silence, such as compressed meshes and the children of a
camera. So it is given only what it reads correctly, and any other shape is refused.
"""

from __future__ import annotations

from typing import Any

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.mesh import LINES_NOTE
from crane_trajectory_planner.files.text import quoted

Tree = dict[str, Any]
# A primitive's modes. The lower ones are points and lines.
_TRIANGLES, _STRIP = 4, 5
# Extensions whose names start like this change only how a model looks.
_COSMETIC = ("KHR_materials_", "KHR_texture_", "EXT_texture_", "KHR_lights_")
_INSTANCING = "EXT_mesh_gpu_instancing"
_PLACING = ("children", "matrix", "translation", "rotation", "scale")


def shapes_only(tree: Tree) -> tuple[Tree, list[str]]:
    """Give the reduced tree, and notes on what was left out of it."""
    for name in tree.get("extensionsRequired", ()):
        _require_supported(name.startswith(_COSMETIC), f"the extension {quoted(name)}")
    accessors: dict[int, int] = {}
    meshes, triangles, notes = [], [], []
    for mesh in tree.get("meshes", ()):
        surfaces = [p for p in mesh["primitives"] if p.get("mode", _TRIANGLES) >= _TRIANGLES]
        if len(surfaces) < len(mesh["primitives"]):
            notes = [LINES_NOTE]
        meshes.append({"primitives": [_surface(each, accessors) for each in surfaces]})
        triangles.append(sum(_triangle_count(each, tree) for each in surfaces))
    placed = [node["mesh"] for node in _scene_nodes(tree) if "mesh" in node]
    require_few_triangles(max(sum(triangles), sum(triangles[each] for each in placed)))
    if len(set(placed)) < len(meshes):
        notes.append("its meshes that are not in its default scene are passed over")
    if tree.get("animations"):
        notes.append("its animations are passed over")
    reduced = {key: tree[key] for key in ("asset", "scene", "scenes", "bufferViews") if key in tree}
    return reduced | {
        "buffers": [{"uri": each.get("uri", "")} for each in tree.get("buffers", ())],
        "accessors": [_accessor(tree["accessors"][number]) for number in accessors],
        "meshes": meshes,
        "nodes": [_node(each, triangles) for each in tree.get("nodes", ())],
    }, notes


def _surface(primitive: Tree, accessors: dict[int, int]) -> Tree:
    """Reduce a primitive. `accessors` gathers the new number of each accessor that is kept."""

    def kept(number: int) -> int:
        return accessors.setdefault(number, len(accessors))

    mode = primitive.get("mode", _TRIANGLES)
    _require_supported(mode in (_TRIANGLES, _STRIP), "triangle fans")
    _require_supported(not primitive.get("targets"), "morph targets")
    indices = {"indices": kept(primitive["indices"])} if "indices" in primitive else {}
    position = kept(primitive["attributes"]["POSITION"])
    return {"mode": mode, "attributes": {"POSITION": position}, **indices}


def _triangle_count(primitive: Tree, tree: Tree) -> int:
    accessor = tree["accessors"][primitive.get("indices", primitive["attributes"]["POSITION"])]
    corners = int(accessor["count"])
    return corners - 2 if primitive.get("mode") == _STRIP else corners // 3


def _accessor(accessor: Tree) -> Tree:
    is_plain = "bufferView" in accessor and not (
        accessor.get("sparse") or accessor.get("normalized")
    )
    _require_supported(is_plain, "sparse, normalised or compressed coordinates")
    return accessor


def _node(node: Tree, triangles: list[int]) -> Tree:
    _require_supported("skin" not in node, "a skin")
    _require_supported(_INSTANCING not in node.get("extensions", ()), _INSTANCING)
    mesh = {"mesh": node["mesh"]} if "mesh" in node and triangles[node["mesh"]] else {}
    return {key: node[key] for key in _PLACING if key in node} | mesh


def _scene_nodes(tree: Tree) -> list[Tree]:
    """Give the nodes of the default scene, which must form a tree."""
    waiting = list(tree.get("scenes", [{}])[tree.get("scene", 0)].get("nodes", ()))
    found: dict[int, Tree] = {}
    while waiting:
        number = waiting.pop()
        if number in found:
            raise InputError(f"it is damaged: node {number} has more than one parent")
        found[number] = tree["nodes"][number]
        waiting += found[number].get("children", ())
    return list(found.values())


def _require_supported(is_supported: bool, feature: str) -> None:
    if not is_supported:
        raise InputError(f"it uses {feature}, which is not read; export plain triangles")
