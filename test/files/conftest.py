import pytest


@pytest.fixture
def saved(tmp_path):
    """Give a function that saves text or bytes, and returns the file."""

    def save(content, name="file.csv"):
        file = tmp_path / name
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    return save
