"""The runner on real Ray, with a job that only counts."""

import os
import signal
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
from batch_support import shards_in, stamps
from ray import cloudpickle

import horda
from horda.learning import harvest
from horda_jobs._runtime import UnfinishedJobError
from horda_jobs._runtime.dispatch import Call, declared_memory, dispatch
from horda_jobs._runtime.runner import ShardedJob, ShardWork, run_job
from horda_jobs._runtime.session import Session
from horda_jobs._store import Location
from horda_jobs._store.claim import exclusive_use
from horda_jobs._store.schemas import Format

NUMBERS = Format("numbers", 1, "count", [pa.field("value", pa.int64())])


# Workers cannot import a test module.
cloudpickle.register_pickle_by_value(sys.modules[__name__])


def two_row_groups(shard, between):
    yield pa.table({"value": [2 * shard]})
    between(shard)
    yield pa.table({"value": [2 * shard + 1]})


def counting(folder, shards=6, between=lambda shard: None, memory=0, seed=0):
    def work(shard):
        return ShardWork(partial(two_row_groups, shard, between), memory)

    return ShardedJob(NUMBERS, Location.parse(folder), {"seed": seed}, shards, work)


def values(folder):
    return sorted(pd.read_parquet(folder)["value"])


def test_a_repeat_does_only_what_is_missing_or_damaged(ray_session, tmp_path):
    run_job(counting(tmp_path), ray_session)
    before, files = stamps(tmp_path), shards_in(tmp_path)
    files[1].unlink()
    files[4].write_bytes(files[4].read_bytes()[:50])
    assert run_job(counting(tmp_path), ray_session).complete
    assert {name for name, stamp in stamps(tmp_path).items() if stamp != before[name]} == {
        files[1].name,
        files[4].name,
    }
    assert values(tmp_path) == list(range(12))


def test_a_complete_job_does_not_start_ray(ray_session, tmp_path):
    class NoRay(Session):
        def start(self):
            pytest.fail("Ray was started")

    run_job(counting(tmp_path), ray_session)
    assert run_job(counting(tmp_path), NoRay()).rows == 12


def test_other_settings_are_refused_and_overwriting_spares_other_files(ray_session, tmp_path):
    run_job(counting(tmp_path), ray_session)
    others = [tmp_path / name for name in ("mine.parquet", "numbers-1.parquet", "_notes.tmp")]
    for file in others:
        file.write_text("mine")
    before = stamps(tmp_path)
    with pytest.raises(ValueError, match="seed was 0, now 1"):
        run_job(counting(tmp_path, seed=1), ray_session)
    with pytest.raises(ValueError, match="shards was 6, now 2"):
        run_job(counting(tmp_path, shards=2), ray_session)
    assert stamps(tmp_path) == before

    run_job(counting(tmp_path, shards=2), ray_session, overwrite=True)
    assert [file.read_text() for file in others] == ["mine"] * 3
    for file in others:
        file.unlink()
    assert values(tmp_path) == [0, 1, 2, 3]


def test_a_folder_in_use_is_refused(ray_session, tmp_path):
    with exclusive_use(Location.parse(tmp_path)), pytest.raises(ValueError, match="Another run"):
        run_job(counting(tmp_path), ray_session, overwrite=True)
    assert shards_in(tmp_path) == []


def test_a_worker_killed_in_mid_shard_duplicates_nothing(ray_session, tmp_path):
    witness, out = tmp_path / "killed", tmp_path / "out"

    def die_once(shard):
        if shard == 3 and not witness.exists():
            witness.touch()
            os.kill(os.getpid(), signal.SIGKILL)

    run_job(counting(out, between=die_once), ray_session)
    assert witness.exists()
    assert values(out) == list(range(12))
    assert list(out.glob("*.tmp")) == []


def test_a_shard_that_fails_stays_missing_and_the_rest_goes_on(ray_session, tmp_path, capsys):
    with pytest.raises(UnfinishedJobError, match="5 of 6 shards are whole"):
        run_job(counting(tmp_path, between=lambda shard: 1 / shard), ray_session)
    assert "numbers-00000-of-00006.parquet failed: ZeroDivisionError" in capsys.readouterr().err
    assert values(tmp_path) == list(range(2, 12))


def test_a_run_whose_folder_is_taken_over_stops_without_writing(ray_session, tmp_path):
    def take_over(_):
        for marker in Path(tmp_path).glob("_marker.*"):
            marker.unlink()

    with pytest.raises(ValueError, match="removed or overwritten"):
        run_job(counting(tmp_path, shards=1, between=take_over), ray_session)
    assert shards_in(tmp_path) == []


def test_tasks_declare_their_memory_up_to_what_a_node_has(ray_session):
    import ray

    def declared():
        return ray.get_runtime_context().get_assigned_resources()["memory"]

    outcomes = dict(dispatch([Call(0, declared, 2**28), Call(1, declared, 2**50)], lambda: None))
    assert outcomes == {0: 2**28, 1: ray.cluster_resources()["memory"]}


def test_tasks_in_flight_are_bounded_but_outnumber_the_cpus(ray_session):
    taken = []
    calls = (taken.append(key) or Call(key, int, 0) for key in range(400))
    in_flight = [len(taken) - done for done, _ in enumerate(dispatch(calls, lambda: None))]
    assert len(in_flight) == 400
    assert 2 * ray_session.cpus < max(in_flight) < 100


def test_labels_that_do_not_fit_get_more_memory_until_a_node_has_no_more(ray_session):
    def needing(size):
        if declared_memory() < size:
            list(harvest(horda.generate(90), "subproblems", memory_limit=10**5))
        return declared_memory()

    outcomes = dict(
        dispatch([Call(0, partial(needing, 2**29), 1), Call(1, partial(needing, 2**50), 1)], lambda: None)
    )
    assert outcomes[0] == 2**30
    assert "Labels of 90 jobs by 'subproblems' do not fit" in str(outcomes[1])
