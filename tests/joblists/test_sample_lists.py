"""Files as people keep them, each with its right total or its refusal."""

import csv
import json
import shlex

import pytest
from joblist_support import SAMPLES

ROWS = [
    pytest.param(file.parent, row, id=f"{file.parent.name}/{row['file']} {row['flags']}")
    for file in sorted(SAMPLES.rglob("expected.csv"))
    for row in csv.DictReader(file.read_text().splitlines())
]


@pytest.mark.parametrize(("folder", "row"), ROWS)
def test_the_samples_give_their_expected_results(run, monkeypatch, folder, row):
    monkeypatch.chdir(folder)
    status, output, remarks = run("solve", row["file"], "--json", *shlex.split(row["flags"]))
    key = "objective" if "objective" in row else "total_tardiness"
    total, *alternative = row[key].split("|")
    if status or not alternative:
        assert row["stderr_names"] in remarks.replace(row["file"], "")
    if total == "refused" or (status and alternative):
        assert (status, output) == (2, "")
    else:
        assert status == 0, remarks
        results = list(map(json.loads, output.splitlines()))
        assert {result["optimal"] for result in results} == {True}
        assert len(results) == 1 or "--by" in row["flags"]
        assert round(sum(result[key] for result in results), 4) == float(total)
