import os
import subprocess
import sys
from pathlib import Path

import pytest
from model_files import box_corners, obj_text, stl_text

from crane_trajectory_planner.files.models import cache, reading

STL = stl_text(box_corners())


def entries():
    return sorted(cache.cache_folder().iterdir())


def test_the_key_is_the_content_the_unit_and_the_readers_version(read_model, monkeypatch, tmp_path):
    first = read_model(STL, "a.stl")
    assert read_model(STL, "copy.stl").digest == first.digest
    assert [each.is_relative_to(tmp_path) for each in entries()] == [True]
    assert read_model(STL.replace("4.0", "5.0"), "a.stl").bounds[1, 0] == 5
    assert read_model(STL, "a.stl", "unit: cm").bounds[1, 0] == 0.04
    monkeypatch.setattr(reading, "READER_VERSION", -1)
    assert (read_model(STL, "a.stl"), len(entries())) == (first, 4)


def test_a_hit_imports_no_reader_library(read_model, tmp_path):
    read_model(STL, "a.stl")
    script = (
        "import sys; from crane_trajectory_planner.files import read_site;"
        "print(len(read_site(sys.argv[1]).models), {'trimesh', 'ifcopenshell'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, tmp_path / "s.yaml"]
    assert subprocess.check_output(command, cwd=Path(__file__).parents[3]) == b"1 set()\n"


def test_a_hit_repeats_the_warnings(read_model):
    for _ in range(2):
        with pytest.warns(UserWarning, match="lines are passed over"):
            read_model(obj_text(box_corners()) + "l 1 2\n", "a.obj")


def test_a_damaged_entry_is_replaced(read_model):
    model = read_model(STL, "a.stl")
    [entry] = entries()
    whole = entry.read_bytes()
    flipped = (
        whole[:n] + bytes([whole[n] ^ 255]) + whole[n + 1 :] for n in range(0, len(whole), 7)
    )
    for damaged in (b"", whole[:-30], *flipped):
        entry.write_bytes(damaged)
        assert read_model(STL, "a.stl") == model
        assert cache.cached(entry.stem) is not None


def test_an_unwritable_cache_only_costs_time(read_model, saved):
    saved("a file, where the folder should be", "cache")
    assert len(read_model(STL, "a.stl").faces) == 12


def test_the_entries_used_longest_ago_make_room(read_model, monkeypatch):
    read_model(STL, "a.stl")
    [old] = entries()
    monkeypatch.setattr(cache, "MAX_CACHE_BYTES", 1.5 * old.stat().st_size)
    os.utime(old, (0, 0))
    read_model(STL, "a.stl", "unit: ft")
    assert [each == old for each in entries()] == [False]
