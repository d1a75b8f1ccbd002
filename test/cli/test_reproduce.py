from pathlib import Path

from crane_trajectory_planner.cli import reproduce as command


def test_the_study_gets_the_folder_and_its_text_is_printed(crane_plan, monkeypatch):
    # The study takes a minute, and its own tests run it.
    monkeypatch.setattr(command, "reproduce", lambda out, **_: f"| tables |\nfor {out}\n")
    assert crane_plan("reproduce --out paper") == (0, "| tables |\nfor paper\n", "")


def test_an_unwritable_folder_is_found_first(crane_plan):
    Path("paper").touch()
    result = crane_plan("reproduce --out paper")
    assert (result.status, result.out) == (2, "")
