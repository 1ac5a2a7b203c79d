"""A program written against release 3. It prints what answers.json holds, and is never edited."""

import json
import subprocess
import sys
from pathlib import Path

import horda
import horda_jobs

PLANS = ["csv", "xlsx", "json", "jsonl", "parquet"]
JSON_KEYS = ["objective", "optimal", "late_jobs", "due_date_order_objective", "unit"]


def solves():
    machines = [horda.Machine("Lathe", set_up_for="steel"), horda.Machine("Mill", free_from=1)]
    shop = horda.Instance(
        [[4, 5], [2, None], [3, 3], [6, 4]],
        [5, 6, 7, 9],
        release=[0, 0, 2, 0],
        machines=machines,
        setup_types=["steel", "brass", "steel", "brass"],
        setups={("steel", "brass"): 1, ("brass", "steel"): 3},
    )
    plan = horda.solve(shop, seed=1, threads=1)
    yield "shop", [plan.objective, plan.verdict, shop.objective(plan.sequences), list(shop.type_names)]
    yield "by job", [len(plan.machine), len(plan.setup), horda.lower_bound(shop) <= plan.objective]
    seen = []
    again = horda.solve(shop, start_from=[[1, 0], [3, 2]], on_improve=lambda better: seen.append(better))
    yield "start from", [again.objective, seen[0].objective, seen[-1].objective]
    for family in ("arrivals", "identical", "colours", "job-setups", "unrelated"):
        jobs = horda.generate(8, family=family, seed=2)
        costs = [horda.solve(jobs, method=method).objective for method in ("exact", "edd", "wspt", "atcs")]
        yield family, [family in horda.SHOP_FAMILIES, jobs.due.tolist(), costs]


def models():
    for file in ("root/model/model.npz", "root/rounds/1/model/model.npz"):
        model = horda.Model.load(file)
        yield file, [model.fingerprint, model.design.problem, model.design.units]
    jobs = horda.generate(12, family="colours")
    yield "guided", horda.solve(jobs, method="horda", model="root/model/model.npz").sequences
    yield "shipped", [horda.Model.shipped(problem).design.problem for problem in ("weighted", "shop")]


def lists():
    jobs = horda.read("lists/monday.csv", settings="lists/shop.toml")
    names = [machine.name for machine in jobs.machines]
    yield "read", [jobs.names, names, jobs.weights.tolist(), jobs.due.tolist(), jobs.release.tolist()]
    state = {"pin": {"Press 1": ["102"]}, "free_from": {"Press 2": "08:30"}, "set_up_for": {"Press 1": "red"}}
    yield "state", horda.solve(horda.read("lists/monday.csv", settings="lists/shop.toml", **state)).objective
    for suffix in PLANS:
        jobs = horda.read("lists/monday.csv", settings="lists/shop.toml", previous=f"plans/plan.{suffix}")
        yield f"previous {suffix}", [jobs.previous, horda.solve(jobs).sequences == jobs.previous]


def commands():
    program = [Path(sys.executable).with_name("horda"), "solve", "--json", "--settings", "lists/shop.toml"]
    for flags in (["lists/monday.csv"], ["lists/later.csv", "--previous", "plans/plan.xlsx"]):
        ended = subprocess.run([*program, *flags], capture_output=True, text=True)
        result = json.loads(ended.stdout)
        keys = JSON_KEYS if flags[1:] else JSON_KEYS[:2]
        yield flags[0], [ended.returncode, [result[key] for key in keys], sorted(result["order"])]


def steps():
    """The roots are complete, so none of this starts Ray."""
    yield "train", horda_jobs.train("root", recipe="recipe.toml")["step"].tolist()
    rows = horda_jobs.query("SELECT DISTINCT machines FROM results ORDER BY 1", "root")
    yield "query", rows["machines"].tolist()
    yield "compare", len(horda_jobs.compare("exact", "atcs", root="root")) > 0


answers = [*solves(), *models(), *lists(), *commands(), *steps()]
print("{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in answers) + "\n}")
