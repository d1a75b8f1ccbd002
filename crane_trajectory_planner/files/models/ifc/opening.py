"""Opens an IFC file, if it is whole, and settles its unit of length."""

from __future__ import annotations

import codecs
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias

import ifcopenshell
import ifcopenshell.util.unit

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.limits import require_few_bytes
from crane_trajectory_planner.files.models.mesh import settled_unit
from crane_trajectory_planner.files.text import quoted

#: IfcOpenShell's file, and one of its instances.
IfcFile: TypeAlias = Any
Entity: TypeAlias = Any

_FIRST_LINE, _LAST_LINE = b"ISO-10303-21;", b"END-ISO-10303-21;"
# Those lines lie within this many bytes of the file's ends, even behind a comment or a signature.
_END_BYTES = 65536
# A line of the log is like "[error] [GEO089] [2026-01-31 10:22:33] {GlobalId} The message".
_LOG_LINE = re.compile(r"(?im)^\[(error|warning)\] (?:[\[{][^\]}]*[\]}] )*(.*)")
# The library only warns of these, although it then loses or misplaces something.
_GRAVE_WARNINGS = re.compile("Overwriting instance|attribute values, found|invalid Location")
_INSTANCE = re.compile(r"(?:by|for) instance #(\d+)")
# A fault in one of these moves no surface.
_WITHOUT_SHAPE = (
    *("IfcRelDefines", "IfcRelAssociates", "IfcRelAssigns", "IfcRelSpaceBoundary"),
    *("IfcPropertyDefinition", "IfcProperty", "IfcPhysicalQuantity"),
    *("IfcTypeObject", "IfcOwnerHistory", "IfcMaterial", "IfcStyledItem", "IfcPresentationStyle"),
    "IfcPresentationLayerAssignment",
)


def open_ifc(file: Path, unit: float | None, scratch: Path) -> tuple[IfcFile, float]:
    """Give a file's content, and its unit in m. `scratch` is a folder to unpack it in."""
    plain = scratch / "model.ifc"
    try:
        _unpack(file, plain)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"it cannot be unzipped: {quoted(error)}") from None
    logged_faults()
    try:
        model = ifcopenshell.open(str(plain))
    except (ifcopenshell.Error, RuntimeError) as error:
        raise InputError(f"it is not valid IFC: {[*logged_faults(), error][0]}") from None
    for fault in logged_faults():
        named = _INSTANCE.search(fault)
        if not (named and is_any(model.by_id(int(named[1])), _WITHOUT_SHAPE)):
            raise InputError(f"it is damaged, so parts of it could be missing: {fault}")
    return model, _settle_unit(model, unit)


def logged_faults() -> list[str]:
    """Give the faults that IfcOpenShell has logged since the last call. It raises few of them."""
    return [
        message.removesuffix(" for:").rstrip(":")
        for severity, message in _LOG_LINE.findall(ifcopenshell.get_log())
        if severity.lower() == "error" or _GRAVE_WARNINGS.search(message)
    ]


def is_any(entity: Entity, kinds: Iterable[str]) -> bool:
    return any(entity.is_a(kind) for kind in kinds)


def length_in_metres(unit: Entity) -> float:
    """Give the size of an IFC unit of length."""
    if unit.is_a("IfcConversionBasedUnit"):
        factor = unit.ConversionFactor
        return float(factor.ValueComponent.wrappedValue) * length_in_metres(factor.UnitComponent)
    if not (unit.is_a("IfcSIUnit") and unit.Name == "METRE"):
        raise InputError(f"its unit of length, {quoted(unit.Name)}, has no stated size")
    return float(ifcopenshell.util.unit.get_prefix_multiplier(unit.Prefix))


def _unpack(file: Path, plain: Path) -> None:
    """Copy a file's text to `plain`. Refuse one without its last line, which the library reads."""
    with ExitStack() as stack, plain.open("w+b") as copy:
        source: IO[bytes] = stack.enter_context(file.open("rb"))
        if file.suffix.lower() == ".ifczip":
            archive = stack.enter_context(zipfile.ZipFile(source))
            source = stack.enter_context(archive.open(_only_model(archive)))
        start = source.read(_END_BYTES).removeprefix(codecs.BOM_UTF8)
        if _FIRST_LINE not in start:
            raise InputError(f"it is not IFC text, which starts with {_FIRST_LINE.decode()}")
        copy.write(start)
        shutil.copyfileobj(source, copy)
        copy.seek(max(0, copy.tell() - _END_BYTES))
        if _LAST_LINE not in copy.read():
            raise InputError(f"it is cut short: it does not end with {_LAST_LINE.decode()}")


def _only_model(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    # macOS adds a hidden twin of each file.
    names = {each: PurePosixPath(each.filename.lower()) for each in archive.infolist()}
    models = [each for each, n in names.items() if n.suffix == ".ifc" and n.name[0] != "."]
    if len(models) != 1:
        raise InputError(f"it must hold exactly one .ifc file, and holds {len(models)}")
    # zipfile unpacks no more than the size that is stated here.
    require_few_bytes(models[0].file_size)
    return models[0]


def _settle_unit(model: IfcFile, given: float | None) -> float:
    """Give the unit of length in m, and make sure that the library converts by it."""
    projects = model.by_type("IfcProject")
    if len(projects) != 1:
        raise InputError(f"it must have exactly one IfcProject, and has {len(projects)}")
    [project] = projects
    # Beside a project library, IfcOpenShell ignores the project's units and assumes m and rad.
    for library in model.by_type("IfcProjectLibrary") if model.schema != "IFC2X3" else ():
        model.remove(library)
    units = project.UnitsInContext.Units if project.UnitsInContext else ()
    stated = {length_in_metres(u) for u in units if getattr(u, "UnitType", "") == "LENGTHUNIT"}
    if len(stated) > 1 or min(stated, default=1) <= 0:
        raise InputError("it must state one unit of length, of a positive size")
    unit = settled_unit(min(stated, default=None), given)
    if not stated:
        metre = model.createIfcSIUnit(None, "LENGTHUNIT", None, "METRE")
        size = model.createIfcMeasureWithUnit(model.createIfcLengthMeasure(unit), metre)
        exponents = model.createIfcDimensionalExponents(1, 0, 0, 0, 0, 0, 0)
        own = model.createIfcConversionBasedUnit(exponents, "LENGTHUNIT", "given", size)
        project.UnitsInContext = model.createIfcUnitAssignment([*units, own])
    return unit
