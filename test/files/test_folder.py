import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.folder import require_writable, write_files

OLD = {"a": "old a", "b": "old b", "c": "old c", "mine": "untouched"}
NEW = {"a": "new ä", "b": None, "c": "new c"}


def contents(folder):
    return {file.name: file.read_text("utf-8") for file in folder.iterdir() if file.is_file()}


def test_files_are_replaced_or_removed_and_others_are_left(tmp_path):
    folder = tmp_path / "made" / "too"
    write_files(folder, OLD)
    write_files(folder, NEW)
    assert contents(folder) == {"a": "new ä", "c": "new c", "mine": "untouched"}
    assert len(list(folder.iterdir())) == 3


@pytest.mark.parametrize("failure", [OSError(errno.EIO, "broken"), KeyboardInterrupt()])
@pytest.mark.parametrize("failing_move", range(5))
def test_a_failure_at_any_step_restores_the_old_files(tmp_path, monkeypatch, failing_move, failure):
    write_files(tmp_path, OLD)
    replace, seen = Path.replace, []

    def unreliable(source, target):
        seen.append(contents(tmp_path))
        if len(seen) == failing_move + 1:
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_files(tmp_path, NEW)
    assert contents(tmp_path) == OLD
    assert len(list(tmp_path.iterdir())) == len(OLD)
    for moment in seen:
        assert len({text[:3] for name, text in moment.items() if name != "mine"}) <= 1


def test_a_full_disk_changes_nothing(tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_files(tmp_path, OLD)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_files(tmp_path, NEW)
    assert contents(tmp_path) == OLD


def test_the_next_write_clears_what_a_killed_writer_left(tmp_path):
    program = (
        "import os, sys; from crane_trajectory_planner.files.folder import write_files;"
        "os.fsync = lambda _: os.kill(os.getpid(), 9); write_files(sys.argv[1], {'a': 'half'})"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path], check=False)
    assert len(list(tmp_path.glob(".writing-*"))) == 1
    write_files(tmp_path, OLD)
    assert {each.name for each in tmp_path.iterdir()} == set(OLD)


def test_a_write_leaves_another_that_is_under_way_alone(tmp_path, monkeypatch):
    def write_meanwhile(_descriptor):
        monkeypatch.undo()
        write_files(tmp_path, {"other": "quick"})

    monkeypatch.setattr(os, "fsync", write_meanwhile)
    write_files(tmp_path, OLD)
    assert contents(tmp_path) == OLD | {"other": "quick"}


def test_a_link_named_like_a_writer_s_folder_is_not_followed(tmp_path):
    write_files(tmp_path / "kept", OLD)
    (tmp_path / ".writing-link").symlink_to(tmp_path / "kept")
    write_files(tmp_path, NEW)
    assert contents(tmp_path / "kept") == OLD


def test_a_folder_in_a_file_s_place_is_kept(tmp_path):
    (tmp_path / "b").mkdir()
    with pytest.raises(InputError, match="it is a folder"):
        write_files(tmp_path, NEW)
    assert [each.name for each in tmp_path.iterdir()] == ["b"]


def test_asking_whether_a_folder_is_writable_makes_nothing(tmp_path):
    require_writable(tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())
    (tmp_path / "a").touch()
    with pytest.raises(InputError, match="cannot write into"):
        require_writable(tmp_path / "a" / "b")
