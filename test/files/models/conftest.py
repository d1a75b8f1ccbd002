import pytest

from crane_trajectory_planner.files import read_site


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def read_model(saved):
    """Give a function that saves a model's file, and reads it as a site's only model."""

    def read(content, name, keys="unit: m", pose=""):
        saved(content, name)
        [model] = read_site(saved(f"{pose}\nmodels: [{{file: {name}, {keys}}}]", "s.yaml")).models
        return model

    return read
