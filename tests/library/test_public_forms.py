"""The script that reads published sets, on made-up instances in each form."""

import io
import subprocess
import sys
from pathlib import Path

import pytest

import horda

SCRIPT = Path(__file__).parents[2] / "benchmarks/public.py"
TIMES, DUE, WEIGHTS = [4, 2], [9, 3], [1, 5]
WEIGHTED = horda.Instance(TIMES, DUE, weights=WEIGHTS)
SETUPS = {"setups": [[0, 7], [6, 0]], "first_setups": [1, 8]}
LABELLED = (
    "Problem Size: 2\nBegin Problem Specification\nProcess Times:\n4\n2\nWeights:\n1\n5\nDuedates:\n9\n3\n"
    "Setup Times:\n-1\t0\t1\n-1\t1\t8\n0\t1\t7\n1\t0\t6\nEnd Problem Specification\n"
)


@pytest.mark.parametrize(
    ("form", "content", "optima", "expected", "optimum"),
    [
        ("or-library", "4 2 1 5 9 3", "17", WEIGHTED, 17),
        ("sips", "  2\n4 9 1\n2 3 5\n", "", WEIGHTED, None),
        ("geiger", "2\n4 2\n1 5\n9 3\n", "Results of 2010\nwt2\t\t 17\t\n", WEIGHTED, 17),
        (
            "cicirello",
            LABELLED,
            "Path,n,best\nset/wt2.instance,2,17",
            horda.Instance(TIMES, DUE, weights=WEIGHTS, **SETUPS),
            17,
        ),
        ("rubin-ragatz", "2 17 17\n4 2\n9 3\n1 8\n0 7\n6 0\n", "", horda.Instance(TIMES, DUE, **SETUPS), 17),
        (
            "pessoa",
            "4 2 1 5 9 3",
            "Inst,n,m,OptOliveira,OptFound\n1,2,2,17,1",
            horda.Instance(TIMES, [4, 1], weights=WEIGHTS, machines=2),
            17,
        ),
        (
            "tanaka-araki",
            "# n m\n2 3\n1 4 9\n2 2 3\n",
            '"wt2",17,0.1',
            horda.Instance(TIMES, DUE, machines=3),
            17,
        ),
    ],
)
def test_each_form_becomes_instances_with_their_optima(tmp_path, form, content, optima, expected, optimum):
    (tmp_path / "wt2.txt").write_text(content)
    (tmp_path / "optima").write_text(optima)
    line = [sys.executable, SCRIPT, form, "wt2.txt", "--optima", "optima"]
    first = horda.read_all(io.StringIO(subprocess.check_output(line, cwd=tmp_path, text=True)))[0]
    assert (first, first._stated["optimum"]) == (expected, optimum)
