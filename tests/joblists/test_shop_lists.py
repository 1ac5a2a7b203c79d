"""Shops as planners keep them, each with its right total or its refusal."""

import csv
import json
import shlex

import pytest
from joblist_support import SAMPLES

FOLDER = SAMPLES / "shops"
EXPECTED = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['file']} {row['flags']}")
def test_the_samples_give_their_expected_results(run, monkeypatch, row):
    monkeypatch.chdir(FOLDER)
    status, output, remarks = run("solve", row["file"], "--json", *shlex.split(row["flags"]))
    assert row["stderr_names"] in remarks.replace(row["file"], "")
    if row["objective"] == "refused":
        assert (status, output) == (2, "")
    else:
        result = json.loads(output)
        assert (status, result["optimal"], result["objective"]) == (0, True, float(row["objective"]))
