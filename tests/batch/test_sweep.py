"""Sweeps: their trials, resuming on Ray Tune, and the table over seeds."""

import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from batch_support import COMMAND, stamps, wait_for
from scipy import stats
from tracing import assert_only_loopback, kill_traced, start_traced

import horda
from horda_jobs._benchmark.seeds import over_seeds
from horda_jobs._benchmark.summary import with_gaps
from horda_jobs._recipes import load_recipe
from horda_jobs._runtime.loopback import environment
from horda_jobs._runtime.session import Session
from horda_jobs._sweep.trials import list_trials, parse_axes
from horda_jobs._sweep.tuner import run_trials
from horda_jobs._train.gpus import UnusableGpuError, require_usable_gpu


def trials_of(*texts):
    return list_trials(load_recipe("quick"), parse_axes(texts))


def test_every_combination_is_a_trial_and_those_with_the_same_data_share_labels():
    trials = trials_of(
        "train.cell=lstm, gru", "generate.walks=1,3", "train.validation.n=[20,30]", "train.seed=4"
    )
    assert [(each.name, each.labels) for each in trials] == [
        (f"generate.walks-{walks}_cell-{cell}_validation.n-20+30-seed-4", f"generate.walks-{walks}")
        for walks in (1, 3)
        for cell in ("lstm", "gru")
    ]
    last = trials[-1].recipe
    assert (last.generate.walks, last.train.cell, last.train.validation.n) == (3, "gru", (20, 30))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary units=4,8", "Give a key of [generate] or [train]"),
        ("--vary train.unit=4,8", "unknown key train.unit"),
        ("--vary train.units", "no values"),
        ("--vary train.units=4,many", "train.units is 'many'"),
        ("--vary train.units=4,4", "Give each value once"),
        ("--vary train.seed=1,2 --seeds 2", "--seeds 1"),
        ("--vary generate.walks=1,2 --data tiny", "no key of that can be varied"),
        ("--vary train.network=absent.py:build", "There is no file absent.py"),
        ("--vary train.network_options.heads=1,2", "train.network names none"),
    ],
)
def test_a_mistake_shows_before_any_work(jobs, flags, message):
    assert message in jobs(f"sweep --recipe tiny.toml {flags}", status=2).err
    assert not list(Path().rglob("*.parquet"))


def test_a_killed_sweep_keeps_to_loopback_and_finishes_without_repeating_a_trial(here, jobs, ray_session):
    sweep = "sweep --recipe tiny.toml --out out --seeds 2 --vary train.learning_rate=0.01,0.02"
    first, second = (here / f"out/sweep/trials/learning_rate-{rate}/model" for rate in (0.01, 0.02))
    # Two workers would listen on every interface, if a trial took its Ray for a cluster.
    with start_traced(shlex.join([*COMMAND, *sweep.split(), "--cpus", "2", "--workers", "2"])) as traced:
        try:
            wait_for(lambda: (second / "_checkpoint.npz").exists() or traced.poll() is not None, seconds=600)
        finally:
            kill_traced(traced)
    assert (first / "model.npz").exists() and not (second / "model.npz").exists()
    assert_only_loopback(here / "trace.txt")

    def finished_work():
        return stamps("out/sweep/labels"), {file: file.stat().st_mtime_ns for file in first.rglob("*")}

    before = finished_work()
    # The third trial fails while the second is at work beside it.
    out, err = jobs(f"{sweep},1e38", status=1)
    assert finished_work() == before
    assert "Training learning_rate-0.01" not in err
    assert "failed: Training diverged" in err
    assert len(json.loads((second / "_runs.json").read_text())) == 2
    assert horda.Model.load(second / "seed-1.npz").provenance["train"]["learning_rate"] == 0.02
    assert not list(here.glob("out/sweep/trials/*/labels"))
    assert set(pd.read_parquet("out/sweep/results")["model"].dropna()) == {
        f"learning_rate-{rate}{seed}" for rate in (0.01, 0.02) for seed in ("", "-seed-0", "-seed-1")
    }

    again = jobs(sweep)
    assert "2 are trained already" in again.err and again.out == out
    assert "steps was 2, now 3" in jobs(f"{sweep} --steps 3", status=2).err
    jobs("report out/sweep")
    assert r"all & horda (learning\_rate-0.02) & 2 & 6 &" in Path("out/sweep/report/seeds.tex").read_text()


def test_a_trial_can_try_a_gpu_outside_its_own_placement_group(ray_cluster):
    with ray_cluster(num_cpus=1) as cluster:
        with environment({"CUDA_VISIBLE_DEVICES": "99"}):  # Ray counts this GPU, and TensorFlow finds none.
            cluster.add_node(num_cpus=0, num_gpus=1)

        def training(_):
            with pytest.raises(UnusableGpuError, match="cannot use it"):
                require_usable_gpu()

        with Session(cluster.address) as session:
            session.start()
            assert run_trials({"only": training}, at_once=1) == []


def test_a_trial_that_is_killed_frees_its_workers_for_its_next_try(here, jobs, ray_session):
    def kill_the_trial():
        wait_for(lambda: ended or list(here.glob("out/sweep/trials/*/model/_checkpoint.npz")))
        wait_for(lambda: ended or processes("ray::RayTrainWorker"))
        (trial,) = processes("ray::ImplicitFunc")
        trial.kill()

    def processes(name):
        found = []
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                found += [process] * (name in " ".join(process.cmdline()))
        return found

    ended = False
    with ThreadPoolExecutor() as pool:
        killing = pool.submit(kill_the_trial)
        try:
            # Its two workers hold all the CPUs there are.
            err = jobs("sweep --recipe tiny.toml --out out --workers 2 --vary train.units=4").err
        finally:
            ended = True
        killing.result()
    assert "Trained units-4" in err


def test_the_table_over_seeds_agrees_with_a_calculation_by_hand():
    gaps = {
        "a": [0, 0],
        "a-seed-0": [1, 3],
        "a-seed-1": [2, 6],
        "a-seed-2": [9, 9],
        "b": [4, 6],
        None: [7, 9],
    }
    rows = pd.DataFrame(
        {"method": "horda" if model else "edd", "model": model, "gap_percent": gap}
        for model, some in gaps.items()
        for gap in some
    )
    empty = dict.fromkeys(["decomposition", "gap_to_bound_percent", "gap_to_best_percent", "overran"])
    empty |= {"instance_id": "any", "objective": 1.0, "best_objective": 1.0}
    results = with_gaps(rows.assign(n=9, status="feasible", optimum=1, cpu_seconds=1.0, **empty))
    table = over_seeds(results)
    assert list(table["gap_mean"]) == [5, 5, 8] and list(table["seeds"].isna()) == [False, True, True]
    low, high = stats.t.interval(0.95, 2, scale=stats.sem([2, 4, 9]))
    figures = table.loc[0, ["seeds", "gap_deviation", "gap_margin", "gap_min", "gap_max"]]
    assert list(figures) == pytest.approx([3, np.sqrt(13), (high - low) / 2, 2, 9])
    assert over_seeds(results[~results["model"].isin(["a-seed-1", "a-seed-2"])]) is None
