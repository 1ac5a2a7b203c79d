"""A program written against release 2. It prints what answers.json holds, and is never edited."""

import dataclasses
import json
import subprocess
import sys
import typing
from pathlib import Path

import mine

import horda
import horda_jobs
from horda import learning, methods

RULES = ["wspt", "wmdd", "atc", "atc+polish", "edd", "spt"]
SHOP = {"by": "Machine", "start": "2027-03-04T08:00", "hours": "Mon-Fri 08:00-16:00", "closed": "2027-03-08"}
JSON_KEYS = ["group", "objective", "lower_bound", "gap_percent", "file_order_objective", "order", "jobs"]


def described(schedule):
    names = ["order", "objective", "total_tardiness", "lower_bound", "gap_percent", "status", "verdict"]
    return [getattr(schedule, name) for name in names]


def refused(call):
    try:
        call()
    except horda.UsageError:
        return True
    return False


def solves():
    for family in ["uniform", "lognormal", "bimodal", "weekly", "long-first", "overload", "in-step"]:
        jobs = horda.generate(8, 50, 0.4, 0.5, 2, family=family, wmax=9)
        columns = [jobs.processing.tolist(), jobs.due.tolist(), jobs.weights.tolist()]
        yield family, [family in horda.FAMILIES, *columns]
    horda.precompile("wspt", weighted=True)
    weighted = horda.generate(25, wmax=10, seed=3)
    for method in RULES:
        yield method, described(horda.solve(weighted, method=method))[:3]
    for method in ("auto", "exact@60"):
        yield method, described(horda.solve(weighted, method=method))[1:2]
    for method in ("dynasearch", "prices"):
        yield method, horda.solve(weighted, method=method).objective < 14_000
    yield "decimal weights", described(horda.solve([4, 2.5, 3], [4, 6, 5], weights=[0.5, 2, 0]))
    yield "equal weights", described(horda.solve([4, 2, 3], [4, 6, 5], "mdd", weights=[3, 3, 3]))
    yield "no weight at all", described(horda.solve([4, 2, 3], [4, 6, 5], "edd", weights=[0, 0, 0]))
    yield "bounds", [horda.lower_bound([4, 2, 3], [4, 6, 5]), horda.lower_bound([4, 2], [0, 0], [1, 5])]
    yield "objective", [weighted.objective(range(25)), weighted.total_tardiness(range(25))]
    yield "own method", described(horda.solve(weighted, method=mine.by_slack))
    yield "own regressor", horda.solve(horda.generate(30), method="horda", regressor=mine.overdue).order
    own = horda.Schedule(weighted, list(range(25)), "feasible", "mine", 0.0, lower_bound=9000)
    yield "own schedule", described(dataclasses.replace(own, order=own.order[::-1]))
    yield "refusal", refused(lambda: horda.solve(weighted, method="nbr"))


def method_tables():
    yield "names", [name in methods.NAMES for name in ("auto", "exact-memo", "horda-nbr", "dynasearch")]
    for text in ("auto", "exact-memo@2", "wmdd+polish"):
        spec = methods.parse_method(text)
        yield text + " spec", [spec.name, spec.polish, spec.time_limit, spec.proves, spec.takes_weights]
        yield text + " uses", [isinstance(spec, methods.MethodSpec), spec.uses_model, spec.uses_decomposition]
    yield "memory", [methods.exact_memory(500) > 10**6, methods.exact_memory(500, weighted=True) > 10**6]
    kinds = {
        "edd": methods.Decomposition,
        "near-ties": learning.FeatureSet,
        "drafts": learning.LabelGenerator,
        "gru": learning.RecurrentCell,
        "draft-gain": learning.Target,
    }
    yield "choices", [name in typing.get_args(kind) for name, kind in kinds.items()]


def models():
    model = horda.Model.load("root/model/model.npz")
    design = horda.Design("lstm", 4, "near-ties", "draft-gain", "edd")
    yield "model", [model.fingerprint, model.design == design, design.reads_drafts, design.sums_steps]
    yield "estimate", round(model.estimate([9, 7, 3, 8], [10, 16, 17, 18]), 2)
    for family in ("uniform", "lognormal", "overload", "in-step"):
        jobs = horda.generate(120, 5000, family=family)
        yield f"guided on {family}", horda.solve(jobs, method="horda", model=model).order
    for generator in ("subproblems", "whole", "siblings", "drafts"):
        (labels,) = learning.harvest(
            horda.generate(40, 5000, seed=4), generator, "edd", 2, 1, memory_limit=1e9
        )
        offsets, processing, due, optimum, node, _, _, drafts = labels
        yield generator, [isinstance(labels, learning.Labels), len(optimum), int(optimum.sum()), node is None]
    encoded = learning.encode(design, offsets, processing, due, learning.Drafts(*drafts))
    read = learning.jobs_read(design, offsets[1:] - offsets[:-1])
    shape = [int(read.sum()), learning.feature_count(design)]
    yield "encoded", [isinstance(encoded, learning.Encoded), list(encoded.features.shape), shape]
    yield "targets", round(float(learning.network_target(design, encoded, optimum).sum()), 3)


def lists():
    for jobs in horda.read_all("lists/shop.csv", weight_column="Penalty", **SHOP):
        schedule = horda.solve(jobs)
        frame = schedule.to_frame()
        columns = [frame[name].astype(str).tolist() for name in ("job", "cost", "calendar_finish")]
        yield jobs.group, [jobs.list_number, jobs.weights.tolist(), described(schedule), columns]
    yield "plot", len(schedule.plot().axes)
    yield "own list", horda.solve(horda.JobList([2, 1], [0, 0], ["a", "b"], weights=[9, 1])).order


def commands():
    program = Path(sys.executable).with_name("horda")
    shop = [text for key, value in SHOP.items() for text in (f"--{key}", value)]
    for flags in (["lists/shop.csv", "--weighted", *shop], ["lists/penalties.csv", "--weight-column", "4"]):
        ended = subprocess.run([program, "solve", "--json", *flags], capture_output=True, text=True)
        results = [json.loads(text) for text in ended.stdout.splitlines()]
        for result in results:
            result["jobs"] = [
                [job["weight"], job["cost"], job.get("calendar_start")] for job in result["jobs"]
            ]
        yield flags[0], [ended.returncode, [[result.get(key) for key in JSON_KEYS] for result in results]]


def steps():
    """The roots are complete, so none of this starts Ray."""
    yield "generate", horda_jobs.generate("root", recipe="recipe.toml")["rows"].tolist()
    yield "train", horda_jobs.train("root")["step"].tolist()
    results = horda_jobs.benchmark("weighted", wmax=10, n=[15, 120], instances=2, methods=["exact", "atc"])
    yield "benchmark", results["objective"].tolist()
    yield (
        "query",
        horda_jobs.query("SELECT group_name FROM schedules ORDER BY 1", "root")["group_name"].tolist(),
    )
    yield "error", issubclass(horda_jobs.UnfinishedJobError, Exception)


answers = [*solves(), *method_tables(), *models(), *lists(), *commands(), *steps()]
print("{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in answers) + "\n}")
