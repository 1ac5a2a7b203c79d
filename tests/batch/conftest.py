import pytest
from batch_support import TINY_RECIPE


@pytest.fixture
def here(tmp_path, monkeypatch, ray_folder):
    """An empty working folder, but for the recipe tiny.toml."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tiny.toml").write_text(TINY_RECIPE)
    return tmp_path


@pytest.fixture
def jobs(here, horda_jobs):
    """`horda-jobs`, run in the folder `here`."""
    return horda_jobs
