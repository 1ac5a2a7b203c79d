"""Random lists with awkward words, in every layout: the reader gives those jobs or refuses."""

import json
import random
from typing import NamedTuple

import pandas as pd
import pytest
from joblist_support import times, workbook

import horda
from horda._joblists.options import ReadOptions
from horda._joblists.reader import load, read_lists

WORDS = ["total", "Total", "average", "mean", "sum", "Subtotal", "1", "2", "3", "A", "B", "Gate", "note"]
WORDS += ["job", "p", "d", "due", "duration", "time", "name", "work", "release", "weight"]
PHRASES = ["Total rebuild", "Sum check", "due date", "Processing time", "above average"]
HEADERS = [("job", "p", "d"), ("Name", "Duration", "Due"), ("Job ID", "Processing Time", "Due Date")]


class Job(NamedTuple):
    name: str
    p: int
    d: int
    extra: str


def random_jobs(rng, words):
    jobs = []
    for _ in range(rng.randint(1, 7)):
        total = sum(job.p for job in jobs)
        p = total if total and rng.random() < 0.3 else rng.randint(1, 4)
        jobs.append(Job(rng.choice(words), p, rng.randint(1, 9), rng.choice([*words, "", ""])))
    return jobs


def has_a_true_total(jobs):
    """A job named "total" whose two times are both the sums above it is a total to any reader."""
    for count, job in enumerate(jobs[2:], 2):
        words = set(job.name.lower().split())
        sums = [sum(other.p for other in jobs[:count]), sum(other.d for other in jobs[:count])]
        if (words & {"total", "subtotal", "sum"} and sums == [job.p, job.d]) or (
            words & {"average", "mean"} and sums == [job.p * count, job.d * count]
        ):
            return True
    return False


def grid(rng, jobs, *, blanks=True):
    """A header and the jobs, with the columns in any order and perhaps without names or extra cells."""
    fields = [1, 2, *rng.sample([0, 3], rng.randint(0, 2))]
    rng.shuffle(fields)
    rows = [
        [*rng.choice(HEADERS), "Remark"],
        *(job if blanks else [*job[:3], job.extra or "x"] for job in jobs),
    ]
    return [[row[field] for field in fields] for row in rows], fields


def text(rows, delimiter):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def numbers(rng, fields):
    kind = rng.choice([int, str])
    return {"processing_column": kind(fields.index(1) + 1), "due_column": kind(fields.index(2) + 1)}


def records(rng, jobs):
    header, *rows = grid(rng, jobs)[0]
    return [dict(zip(header, row, strict=True)) for row in rows]


def delimited(rng, jobs):
    rows, fields = grid(rng, jobs)
    title = rng.choice(["", "Week 12\n", f"{len(jobs)}\n"])
    return title + text(rows, rng.choice(",;\t|")), rng.choice([{}, numbers(rng, fields)])


def transposed(rng, jobs):
    return text(zip(*grid(rng, jobs)[0], strict=True), rng.choice(",;\t")), {}


def aligned(rng, jobs):
    return text(grid(rng, jobs, blanks=False)[0], "   "), {}


def pasted(rng, jobs):
    return text(grid(rng, jobs, blanks=False)[0], " "), {}


def headerless(rng, jobs):
    delimiter = rng.choice(", \t")
    rows, fields = grid(rng, jobs, blanks=delimiter != " ")
    return rng.choice(["", f"{len(jobs)}\n"]) + text(rows[1:], delimiter), numbers(rng, fields)


def pairs(rng, jobs):
    return rng.choice(["", f"{len(jobs)}\n"]) + text([job[1:3] for job in jobs], " "), {}


def rows_of_numbers(rng, jobs):
    fields = rng.sample([1, 2, 1, 2], 4)[: rng.randint(3, 4)]
    rows = [[job[field] for job in jobs] for field in fields]
    return text(rows, " "), numbers(rng, fields) | {"format": "rows"}


def labelled_block(rng, jobs):
    rows = [[job.p, rng.randint(1, 3), job.d] for job in jobs]
    return f"set.1:\n{len(jobs)}\n" + text(rows, " "), numbers(rng, [1, 0, 2])


def labelled_values(rng, jobs):
    between = rng.choice(["\n", ", "])
    lines = [between.join(f"{key}: {value}" for key, value in job.items()) for job in records(rng, jobs)]
    return "\n".join(lines), {}


def sections(rng, jobs):
    between = rng.choice(" \n")
    processing, due = (text([[job[field] for job in jobs]], between) for field in (1, 2))
    return f"Durations:\n{processing}Due:\n{due}", {}


def lekin(rng, jobs):
    return "Shop: Single\n" + "".join(
        "Job: {0}\n Due: {2}\n Oper: Saw;{1};A\n".format(*job) for job in jobs
    ), {}


def json_records(rng, jobs):
    found = records(rng, jobs)
    return rng.choice([json.dumps(found), json.dumps({"jobs": found}), "\n".join(map(json.dumps, found))]), {}


def json_arrays(rng, jobs):
    header, *rows = grid(rng, jobs)[0]
    return json.dumps(
        rng.choice([dict(zip(header, zip(*rows, strict=True), strict=True)), [header, *rows]])
    ), {}


def json_by_name(rng, jobs):
    names = rng.sample(WORDS, len(jobs))
    return json.dumps({name: {"p": job.p, "d": job.d} for name, job in zip(names, jobs, strict=True)}), {}


def json_operations(rng, jobs):
    return json.dumps(
        [{"id": job.name, "due": job.d, "operations": [{"duration": job.p}]} for job in jobs]
    ), {}


def xlsx(rng, jobs):
    rows = grid(rng, jobs)[0]
    return workbook(Jobs=rng.choice([rows, list(zip(*rows, strict=True))])), {}


def frame(rng, jobs):
    return pd.DataFrame(records(rng, jobs)), {}


def parquet(rng, jobs):
    return frame(rng, jobs)[0].to_parquet(), {}


LAYOUTS = [delimited, transposed, aligned, pasted, headerless, pairs, rows_of_numbers, labelled_block]
LAYOUTS += [labelled_values, sections, lekin, json_records, json_arrays, json_by_name, json_operations]
LAYOUTS += [xlsx, frame, parquet]


def read_back(content, options):
    """The names repeat, and some are those of totals, which would be asked about."""
    options = options | {"separate_rows": True, "keep": {"1": WORDS + PHRASES}}
    if isinstance(content, pd.DataFrame):
        return load(content, ReadOptions(**options))
    return read_lists(
        content.encode() if isinstance(content, str) else content, "jobs", ReadOptions(**options)
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_jobs_or_a_refusal(layout):
    rng, read = random.Random(layout.__name__), 0
    trials = 60 if layout in (xlsx, frame, parquet) else 300
    for _ in range(trials):
        jobs = random_jobs(rng, WORDS if layout in (pasted, headerless) else WORDS + PHRASES)
        content, options = layout(rng, jobs)
        if has_a_true_total(jobs) or has_a_true_total([job._replace(name=job.extra) for job in jobs]):
            continue
        try:
            lists = read_back(content, options)
        except horda.UsageError:
            continue
        read += 1
        assert list(map(times, lists)) == [([job.p for job in jobs], [job.d for job in jobs])], (
            content,
            options,
        )
    assert read > 0.7 * trials
