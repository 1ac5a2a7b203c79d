import shlex

import pytest

from horda._cli.app import app


@pytest.fixture
def solve(monkeypatch, capsys, tmp_path):
    """Runs `horda solve` in a scratch folder, and returns what it prints."""
    monkeypatch.chdir(tmp_path)

    def solve(line):
        assert not app(["solve", *shlex.split(line)], standalone_mode=False)
        return capsys.readouterr().out

    return solve
