"""Files that are easy to misread, each with its right total or its refusal."""

import csv
import json
import shlex

import pytest
from joblist_support import SAMPLES

FOLDER = SAMPLES / "awkward"
EXPECTED = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_the_samples_give_their_expected_results(run, row):
    status, output, remarks = run("solve", FOLDER / row["file"], "--json", *shlex.split(row["flags"]))
    objective, *alternative = row["objective"].split("|")
    if status or not alternative:
        assert row["stderr_names"] in remarks.replace(str(FOLDER / row["file"]), "")
    if objective == "refused" or (status and alternative):
        assert (status, output) == (2, "")
    else:
        result = json.loads(output)
        assert (status, result["optimal"], result["objective"]) == (0, True, float(objective))
