from matplotlib.image import imread

from crane_trajectory_planner.study import published, reproduce, reproduction


def test_the_study_is_written_whole_with_its_reasons(tmp_path, monkeypatch, capsys):
    # The other tests hold the figures at the paper's budget.
    monkeypatch.setattr(reproduction, "SEEDS", (1, 2))
    monkeypatch.setattr(published, "EVALUATIONS", 40)
    monkeypatch.setattr(published, "POPULATION", 20)
    steps = []
    text = reproduce(tmp_path / "study", progress=lambda *step: steps.append(step))
    assert (tmp_path / "study" / "reproduction.md").read_text() == text
    assert all(f"- Operation {number}: " in text for number in (2, 3, 7, 8))
    assert "| 50 to 80 " in text
    assert steps == [(done + 1, len(steps)) for done in range(len(steps))]
    for name in ("fronts", "hoist", "trolley", "slew", "swing"):
        assert imread(tmp_path / "study" / f"{name}.png").std() > 0.05
    assert capsys.readouterr().out == ""
