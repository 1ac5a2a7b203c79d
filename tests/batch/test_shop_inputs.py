"""A shop's table of changeovers, beside the job lists of a batch."""

import pytest

from horda import UsageError
from horda._joblists.options import ReadOptions
from horda_jobs._inputs import read_inputs
from horda_jobs._store import Root


def test_the_changeovers_are_no_job_list_and_their_content_is_recorded(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,p,d,colour\nA,1,2,red\nB,3,4,blue\n")
    table = tmp_path / "changeovers.csv"
    options, records = ReadOptions(type_column="colour", changeovers=table), []
    for time in (5, 6):
        table.write_text(f"from,to,time\nred,blue,{time}\nblue,red,9\n")
        inputs = read_inputs([str(tmp_path)], options, Root.parse(str(tmp_path / "out")), None)
        assert [entry.jobs.setups.tolist() for entry in inputs.entries] == [[[0, time], [9, 0]]]
        records.append(inputs.record)
    assert records[0] != records[1]


def test_a_previous_plan_is_not_passed_over(tmp_path):
    with pytest.raises(UsageError, match="only `horda solve`"):
        read_inputs([], ReadOptions(previous="plan.csv"), Root.parse(str(tmp_path)), None)
