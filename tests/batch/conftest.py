import sys
from typing import NamedTuple

import pytest
from batch_support import TINY_RECIPE

from horda_jobs._cli import main


class Outcome(NamedTuple):
    out: str
    err: str


@pytest.fixture
def here(tmp_path, monkeypatch, ray_folder):
    """An empty working folder, but for the recipe tiny.toml."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HORDA_ROOT", raising=False)
    (tmp_path / "tiny.toml").write_text(TINY_RECIPE)
    return tmp_path


@pytest.fixture
def jobs(here, monkeypatch, capsys):
    """Run `horda-jobs` in this process, and check its exit status. Further arguments may hold spaces."""

    def run(line, *more, status=0):
        monkeypatch.setattr(sys, "argv", ["horda-jobs", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ending:
            main()
        outcome = Outcome(*capsys.readouterr())
        assert (ending.value.code or 0) == status, outcome.err
        return outcome

    return run
