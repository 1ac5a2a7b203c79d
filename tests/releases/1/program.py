"""A program written against release 1. It prints what answers.json holds, and is never edited."""

import contextlib
import io
import json
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import horda

METHODS = ["exact", "exact-memo", "horda", "horda-mdd", "horda-nbr", "edd", "spt", "mdd", "psk", "nbr"]
JSON_KEYS = ["format_version", "source", "list", "total_tardiness", "optimal", "status", "method", "unit"]
JOB_KEYS = ["position", "job", "processing", "due", "start", "finish", "tardiness"]


def described(schedule):
    times = [getattr(schedule, name).tolist() for name in ("start", "finish", "tardiness")]
    return [
        schedule.order,
        schedule.total_tardiness,
        schedule.optimal,
        schedule.status,
        schedule.method,
        times,
    ]


def solves():
    instance = horda.generate(40, 5000, 0.2, 0.6, 3, index=1, stream="validation")
    yield "generate", [instance.processing.tolist(), instance.due.tolist(), len(instance)]
    yield "auto", described(horda.solve(processing=[4, 2, 3], due=[4, 6, 5]))
    yield "by position", described(horda.solve([0.5, 0.25, 1], [0.5, -1, 1], "exact", 10, None, False))
    yield "no jobs", described(horda.solve([], []))
    for method in METHODS:
        schedule = horda.solve(instance, method=method)
        yield method, [schedule.order, schedule.total_tardiness, schedule.status]
    yield "polish", horda.solve(instance, method="edd", polish=True).total_tardiness
    yield "spt splits", horda.solve(instance, method="horda-mdd@60", decomposition="spt").order
    yield "threads", horda.solve(horda.generate(300), threads=2, memory_limit=1e9).total_tardiness
    thirds = pickle.loads(pickle.dumps(horda.Instance([1 / 3, 2], [0, 1])))
    yield "instance", [thirds.rounded, thirds.resolution, thirds.total_tardiness([0, 1])]
    yield "own schedule", described(horda.Schedule(thirds, [1, 0], "feasible", "mine", 0.0))
    with contextlib.suppress(ValueError):
        yield "refusal", horda.solve([1, -1], [0, 0]).order


def models():
    model = horda.Model.load("root/model/model.npz")
    design = model.design
    yield "design", [design.cell, design.units, design.features, design.target, design.decomposition]
    yield "model", [model.fingerprint, model.provenance["recipe"], list(model.weights)]
    yield "estimate", round(model.estimate([9, 7, 3, 8], [10, 16, 17, 18]), 2)
    zero = horda.Model(design, {name: 0 * array for name, array in model.weights.items()}, {"note": "zero"})
    zero.save(file := io.BytesIO())
    file.seek(0)
    for name, guide in ("file", Path("root/model/model.npz")), ("zero", horda.Model.load(file)):
        yield f"guided by {name}", horda.solve(horda.generate(60), method="horda", model=guide).order
    yield "zero", zero.fingerprint


def lists():
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        jobs = horda.read("lists/hours.csv", name_column=1, start="2027-03-01T06:00")
    yield "read", [jobs.names, jobs.unit, str(jobs.start), jobs.source, len(jobs.warnings), len(warned)]
    yield "solve read", described(horda.solve(jobs))
    yield "read_all", [each.due.tolist() for each in horda.read_all("lists/two.json")]
    yield "own list", horda.solve(horda.JobList([2, 1], [2, 1], ["a", "b"], unit="hours")).order


def commands():
    program = Path(sys.executable).with_name("horda")
    for line in (
        "lists/hours.csv --method exact --time-limit 9 --memory-limit 1GB --threads 1 --ignore-column weight",
        "lists/two.json --select 2 --method horda --model root/model/model.npz --format json",
        "lists/unreadable.csv",
    ):
        ended = subprocess.run([program, "solve", "--json", *line.split()], capture_output=True, text=True)
        results = [json.loads(text) for text in ended.stdout.splitlines()]
        jobs = [[job[key] for key in JOB_KEYS] for result in results for job in result["jobs"]]
        yield line, [ended.returncode, [[result[key] for key in JSON_KEYS] for result in results], jobs]


answers = [*solves(), *models(), *lists(), *commands()]
print("{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in answers) + "\n}")
