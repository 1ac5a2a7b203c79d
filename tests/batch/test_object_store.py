"""The pipeline against an S3 server on loopback."""

import json
import logging
import os
import re
import subprocess
import time

import boto3
import pytest
from batch_support import COMMAND
from moto.server import ThreadedMotoServer

from horda_jobs._store import patience

REGION = "us-east-1"
OUTAGE_SECONDS = float(os.environ.get("HORDA_TEST_OUTAGE_SECONDS", 7))  # PyArrow by itself holds out for 6.


class Gate:
    """Stands before the server, notes the requests, and answers 503 for a while when `trigger` is met."""

    def __init__(self, application):
        self.application, self.requests, self.trigger, self.until, self.refused = application, [], None, 0, 0

    def __call__(self, request, respond):
        self.requests.append(line := f"{request['REQUEST_METHOD']} {request['PATH_INFO']}")
        if self.trigger and self.trigger(line):
            self.trigger, self.until = None, time.monotonic() + OUTAGE_SECONDS
        if time.monotonic() > self.until:
            return self.application(request, respond)
        self.refused += 1
        respond("503 Slow Down", [("Content-Type", "application/xml")])
        return [b"<Error><Code>SlowDown</Code><Message>Please reduce your request rate.</Message></Error>"]

    def close_at(self, pattern, times=1):
        """Begin an outage with that many more requests like this."""
        start, self.refused = len(self.requests), 0
        self.trigger = lambda _: sum(bool(re.match(pattern, each)) for each in self.requests[start:]) == times


@pytest.fixture(scope="module")
def server():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    yield server
    server.stop()


@pytest.fixture
def endpoint(server):
    return "{}:{}".format(*server.get_host_and_port())


@pytest.fixture
def gate(server, monkeypatch):
    monkeypatch.setattr(server._server, "app", gate := Gate(server._server.app))
    return gate


@pytest.fixture
def bucket(endpoint, tmp_path):
    keys = {"aws_access_key_id": "key", "aws_secret_access_key": "hush"}
    storage = boto3.resource("s3", endpoint_url=f"http://{endpoint}", region_name=REGION, **keys)
    return storage.create_bucket(Bucket=tmp_path.name.replace("_", "-"))


def uri(bucket, endpoint, path):
    return f"s3://key:hush@{bucket.name}/{path}?endpoint_override={endpoint}&scheme=http&region={REGION}"


def keys_in(bucket):
    return {item.key for item in bucket.objects.all() if not item.key.endswith("/")}


def test_the_whole_pipeline_with_credentials_in_the_home_folder(jobs, here, bucket, endpoint):
    (here / "home/.aws").mkdir(parents=True)
    (here / "home/.aws/credentials").write_text(
        "[default]\naws_access_key_id=key\naws_secret_access_key=hush\n"
    )
    variables = {name: value for name, value in os.environ.items() if not name.startswith("AWS_")} | {
        "HOME": str(here / "home"),
        "AWS_ENDPOINT_URL": f"http://{endpoint}",
        "AWS_REGION": REGION,
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    line = f"run --recipe tiny.toml --cpus 2 --out s3://{bucket.name}/run"
    done = subprocess.run([*COMMAND, *line.split()], env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert {"run/model/model.npz", "run/report/index.html"} <= keys_in(bucket)
    assert not any(key.endswith(".tmp") for key in keys_in(bucket))
    assert not (here / "home/.ray").exists()

    sql = "SELECT model, count(gap_percent) AS gaps FROM results WHERE method = 'horda' GROUP BY ALL"
    out = jobs("query --format json --root", uri(bucket, endpoint, "run"), sql).out
    assert json.loads(out) == [{"model": "trained", "gaps": 6}]


def test_repair_refusal_and_overwriting(ray_session, jobs, bucket, endpoint):
    root = uri(bucket, endpoint, "run")
    summed = ("query --format csv --root", root, "SELECT count(*), sum(hash(labels)) FROM labels")
    err = jobs("generate --recipe tiny.toml --out", root).err
    whole = jobs(*summed).out
    assert "hush" not in err

    bucket.put_object(Key="run/labels/labels-00001-of-00004.parquet", Body=b"PAR1 cut short")
    bucket.put_object(Key="run/labels/mine.txt", Body=b"mine")
    assert "1 damaged" in jobs("status", root).out
    assert "keeping 3 whole shards" in jobs("generate --out", root).err
    assert jobs(*summed).out == whole

    assert "shards was 4, now 1" in jobs("generate --shards 1 --out", root, status=2).err
    jobs("generate --shards 1 --overwrite --out", root)
    names = {"_manifest.json", "_runs.json", "labels-00000-of-00001.parquet", "mine.txt"}
    assert keys_in(bucket) == {f"run/labels/{name}" for name in names}
    assert jobs(*summed).out == whole


def test_job_lists_are_read_from_the_store(ray_session, jobs, bucket, endpoint):
    bucket.put_object(Key="lists/a.csv", Body=b"p,d\n4,1\n2,2\n")
    jobs("solve", uri(bucket, endpoint, "lists"))
    out = jobs("query --format json", "SELECT source, total_tardiness FROM schedules").out
    assert json.loads(out) == [{"source": f"s3://{bucket.name}/lists/a.csv", "total_tardiness": 5}]


def test_a_missing_bucket_is_a_plain_mistake(ray_session, jobs, endpoint):
    root = f"s3://key:hush@no-such-bucket/run?endpoint_override={endpoint}&scheme=http&region={REGION}"
    assert "no-such-bucket" in jobs("generate --recipe tiny.toml --out", root, status=2).err


def test_a_busy_store_changes_no_row_and_damages_no_shard(trains_here, jobs, bucket, endpoint, gate):
    calm, busy = (uri(bucket, endpoint, path) for path in ("calm", "busy"))
    summed = "SELECT count(*), sum(hash(labels)) FROM labels"
    jobs("generate --recipe tiny.toml --out", calm)
    assert (
        sum(line.startswith(("PUT", "POST", "DELETE")) and "labels-0" in line for line in gate.requests) == 4
    )
    whole = jobs("query --format csv --root", calm, summed).out

    gate.close_at("PUT .*parquet", 2)
    assert "damaged" not in jobs("generate --recipe tiny.toml --out", busy).err and gate.refused
    for request in 2, 5:  # While the footers are checked, and in the scan.
        gate.close_at("GET .*parquet", request)
        # In a process of its own, so that a waiting DuckDB cannot hold up the server's threads.
        command = [*COMMAND, "query", "--format", "csv", "--root", busy, summed]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60 + 4 * OUTAGE_SECONDS)
        assert (done.stdout, "damaged" in done.stderr, gate.refused > 0) == (whole, False, True), done.stderr

    history = "SELECT seed, step, training_loss, validation_loss, validation_gap_percent FROM history"
    jobs("train --out", calm)
    trained = jobs("query --format csv --root", calm, history).out
    # While the labels are listed, while they are read, and at a checkpoint.
    for request, times in ("GET .*parquet", 2), ("GET .*parquet", 12), ("PUT .*history", 1):
        gate.close_at(request, times)
        assert "damaged" not in jobs("train --overwrite --out", busy).err and gate.refused
        assert jobs("query --format csv --root", busy, history).out == trained


@pytest.mark.parametrize("scheme", ["s3", "gs"])
def test_a_store_that_stays_busy_is_named_as_the_cause(jobs, bucket, endpoint, gate, monkeypatch, scheme):
    monkeypatch.setattr(patience, "MINUTES_OF_PATIENCE", 0.01)
    gate.until = time.monotonic() + 120
    # Anonymous, so that no credentials are looked for.
    root = (
        uri(bucket, endpoint, "run")
        if scheme == "s3"
        else f"gs://anonymous@bucket/run?endpoint_override={endpoint}&scheme=http"
    )
    assert "error: The storage was busy or out of reach" in jobs("status", root, status=2).err
