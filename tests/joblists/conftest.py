import sys

import pytest

from horda import _cli


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Runs the command in a scratch folder, and returns its status, output and remarks."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["horda", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            _cli.main()
        return ending.value.code, *capsys.readouterr()

    return run
