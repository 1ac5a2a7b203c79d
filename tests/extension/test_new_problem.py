"""A problem and a guide are added as CONTRIBUTING.md says: one file, and its entry in the catalogue."""

import dataclasses
import json
import os
import re
import shutil
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import toy

import horda
import horda_jobs
import naive
from horda._kernels.cache import cache_folder
from horda._model.jobs import Ticks
from horda._problems import catalogue
from horda._problems.problem import Method

RECIPE = """
[generate]
generator = "tails"
shards = 2
parents = [{ n = "4:6", count = 400, family = "trickle" }]

[train]
problem = "toy"
units = 8
features = "times"
target = "share"
loss = "squared"
steps = 400
learning_rate = 0.02
batch_jobs = 256
validation = { n = 6, family = "trickle", instances = 20, share = 0.1, checks = 2 }

[benchmark]
n = 6
pmax = 100
family = "trickle"
instances = 20
methods = ["exact", "horda", "first-come+polish"]
untrained = true
"""

PROGRAM = """
import json, horda

def refusal(*arguments, **options):
    try:
        horda.solve(*arguments, **options)
    except horda.UsageError as error:
        return str(error)

model = horda.Model.load("root/model/model.npz")
cases = [horda.generate(6, 5000, family="trickle", stream="validation", index=index) for index in range(20)]
schedule = horda.solve(cases[0])
(bars,) = (each for each in schedule.plot().axes[0].collections if type(each).__name__ == "PolyCollection")
print(json.dumps({
    "jobs": [[column.tolist() for column in each._ticks if column is not None] for each in cases],
    "guided": [horda.solve(each, method="horda", model=model).order for each in cases],
    "schedule": [schedule.order, schedule.objective, schedule.verdict, horda.lower_bound(cases[0])],
    "table": schedule.to_frame()["start"].tolist(),
    "drawn": [path.vertices[0, 0] for path in bars.get_paths()],
    "problem": model.design.problem,
    "refusals": [
        refusal(cases[0], method="mdd"),
        refusal(cases[0], method="horda"),
        refusal(cases[0], method="horda", model=horda.Model.shipped()),
        refusal([1], [1], method="horda", model=model),
        refusal(horda.generate(6, family="trickle", wmax=9), method="first-come"),
    ],
}))
"""


def cost(p, d, release, order):
    return naive.timetable(p, d, np.ones_like(p), release, [order])[-1]


def optimum(p, d, release):
    return min(cost(p, d, release, order) for order in permutations(range(len(p))))


@pytest.fixture(scope="module")
def home(tmp_path_factory, ray_folder):
    """A copy of the library with the toy in it, after the whole pipeline and the program have run there."""
    home = tmp_path_factory.mktemp("extended")
    library = shutil.copytree(
        Path(horda.__file__).parent, home / "horda", ignore=shutil.ignore_patterns("__pycache__")
    )
    shutil.copy(toy.__file__, library / "_problems")
    listing = library / "_problems/catalogue.py"
    entry = "from horda._problems.toy import TOY\nPROBLEMS = (\\1, TOY, SHOP, FACTORY)"
    listing.write_text(re.sub(r"(?m)^PROBLEMS = \((.*), SHOP, FACTORY\)$", entry, listing.read_text()))
    (home / "toy.toml").write_text(RECIPE)
    path = os.pathsep.join([str(home), str(Path(horda_jobs.__file__).parents[1])])
    variables = os.environ | {"PYTHONPATH": path, "HORDA_CACHE_DIR": str(cache_folder())}
    pipeline = [Path(sys.executable).with_name("horda-jobs"), "run", "--recipe", "toy.toml", "--out", "root"]
    for command in [*pipeline, "--address", "local"], [sys.executable, "-c", PROGRAM]:
        ended = subprocess.run(command, cwd=home, env=variables, capture_output=True, text=True)
        assert ended.returncode == 0, ended.stderr
    (home / "answers.json").write_text(ended.stdout)
    return home


@pytest.fixture(scope="module")
def answers(home):
    return json.loads((home / "answers.json").read_text())


def test_it_is_solved_and_drawn_with_its_idle_time(answers):
    (p, d, release), (order, objective, verdict, bound) = answers["jobs"][0], answers["schedule"]
    assert (objective, verdict) == (optimum(p, d, release), "proven optimal")
    assert bound <= objective and objective != naive.tardiness(np.array(p), np.array(d), order)
    start = naive.timetable(p, d, np.ones_like(p), release, [order])[0]
    assert answers["table"] == answers["drawn"] == [start[job] for job in order]


def test_its_labels_hold_its_own_column_and_their_optima(home):
    labels = pd.read_parquet(home / "root/labels")
    assert len(labels) == labels.groupby("parent_id")["parent_n"].first().sum() > 1500
    assert labels["draft"].isna().all() and set(labels["parent_family"]) == {"trickle"}
    for row in labels.sample(40, random_state=0).itertuples():
        assert row.optimum == optimum(row.processing, row.due, row.release)


def test_its_guide_learns_and_is_validated_by_its_own_cost(home, answers):
    history = pd.read_parquet(home / "root/model/history.parquet")
    assert history["validation_loss"].iloc[-1] < 0.3 * history["validation_loss"].iloc[0]
    costs = np.array(
        [cost(*jobs, order) for jobs, order in zip(answers["jobs"], answers["guided"], strict=True)]
    )
    gaps = 100 * (1 - np.array([optimum(*jobs) for jobs in answers["jobs"]]) / costs)
    assert 0 < gaps.mean() == pytest.approx(history["validation_gap_percent"].min())
    assert answers["problem"] == "toy"


def test_it_is_benchmarked_and_reported(home):
    results = pd.read_parquet(home / "root/results")
    gaps = results.groupby(results["model"].fillna(results["method"]))["gap_percent"].mean()
    assert results["error"].isna().all() and len(results) == 80
    assert gaps["exact"] == 0 < gaps["first-come+polish"] and gaps["trained"] < 0.5 * gaps["untrained"]
    assert "first-come+polish" in (home / "root/report/index.html").read_text()


def test_what_belongs_to_another_problem_is_refused_by_name(answers):
    assert answers["refusals"] == [
        "The method mdd cannot use release dates. Choose from auto, exact, horda, first-come.",
        "No model comes with Horda for the problem 'toy'. Train one, and name it.",
        "The tardiness model cannot use release dates.",
        "The toy model is not for the tardiness problem.",
        "The method first-come cannot use weights. Choose from " + ", ".join(catalogue.SHOP.methods) + ".",
    ]


def test_a_release_without_the_problem_says_what_it_lacks(home):
    with pytest.raises(horda.UsageError, match="the problem 'toy', which needs a newer Horda"):
        horda.Model.load(home / "root/model/model.npz")


def overlooks_idle_time(best, limits, _):
    best.offer(np.arange(2))
    best.raise_bound(naive.tardiness(best.p, best.d, best.order))


@pytest.mark.parametrize(
    ("run", "fault"),
    [
        (overlooks_idle_time, "a cost of 13 and a bound of 3"),
        (lambda best, *_: best.offer(np.arange(2)), "a bound of None"),
        (lambda best, *_: (best.offer(np.arange(2)), best.raise_bound(14)), "bound 14 is above"),
        (lambda best, *_: best.offer(np.array([1, 1])), "each of the 2 jobs once"),
        (lambda best, *_: best.offer(np.array([0])), "each of the 2 jobs once"),
        (lambda best, *_: (toy.try_every_order(best, None), best.order.sort()), "costs 13, for a cost of 6"),
    ],
)
def test_a_false_claim_is_never_called_optimal(monkeypatch, run, fault):
    careless = dataclasses.replace(toy.TOY, methods={"exact": Method(run, proves=True)})
    monkeypatch.setattr(catalogue, "PROBLEMS", (careless,))
    jobs = horda.Instance._from_ticks(Ticks(np.array([2, 3]), np.array([1, 3]), release=np.array([5, 0])))
    with pytest.raises(RuntimeError, match=fault):
        horda.solve(jobs, method="exact")
