"""Each private setting of Ray that Horda relies on still has its effect.

Where the other side of a setting would reach out of this machine, a stand-in takes the place of that call.
"""

import gc
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import ray
from ray._common.usage import usage_lib
from ray._private import ray_constants, services, worker
from ray._private.runtime_env import uv_runtime_env_hook

from horda_jobs._runtime.dispatch import Call, declared_memory, dispatch
from horda_jobs._runtime.loopback import environment, loopback_only
from horda_jobs._runtime.nodes import survey_cluster
from horda_jobs._runtime.session import Session
from horda_jobs._train import placement, supervisor
from horda_jobs._train.messages import WorkerPool


def test_a_node_takes_loopback_without_looking_for_a_route(monkeypatch):
    monkeypatch.setattr(services, "node_ip_address_from_perspective", lambda _: "by the route")
    monkeypatch.setattr(worker, "_global_node", None)
    monkeypatch.setattr(ray_constants, "ENABLE_RAY_CLUSTER", True)
    assert services.get_node_ip_address() == "by the route"
    with loopback_only():
        assert services.get_node_ip_address() == "127.0.0.1"
        code = "from ray._private.ray_constants import ENABLE_RAY_CLUSTER; print(ENABLE_RAY_CLUSTER)"
        assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_a_head_neither_asks_for_its_cloud_nor_reports(monkeypatch, tmp_path):
    monkeypatch.setattr(usage_lib, "get_cloud_from_metadata_requests", lambda: "asked")
    monkeypatch.delenv("KUBERNETES_SERVICE_HOST", raising=False)

    def cloud(home):
        return usage_lib.get_cluster_config_to_report(f"{home}/ray_bootstrap_config.yaml").cloud_provider

    assert cloud(tmp_path) == "asked"
    with loopback_only() as start_up:
        assert cloud(start_up["HOME"]) is None
        assert not usage_lib.usage_stats_enabled()
        assert usage_lib._usage_stats_report_url() == "disabled:"


def test_a_session_ignores_uv_and_starts_no_spare_workers(no_ray, monkeypatch):
    looked_for_uv = []
    monkeypatch.setattr(uv_runtime_env_hook, "_get_uv_run_cmdline", lambda: looked_for_uv.append(True))
    monkeypatch.setattr(ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", True)
    worker._maybe_modify_runtime_env(None, True)
    assert looked_for_uv.pop()

    with Session("local", cpus=4) as session:
        session.start()
        assert ray.get(ray.remote(lambda: True).remote())
        (raylet,) = (each for each in psutil.Process().children(recursive=True) if each.name() == "raylet")
        commands = [" ".join(child.cmdline()) for child in raylet.children()]
        assert sum("agent" not in command.lower().split(" --")[0] for command in commands) < 4, commands
    assert not looked_for_uv


def test_a_task_knows_that_it_is_one(ray_session):
    assert declared_memory() is None
    assert list(dispatch([Call(0, declared_memory, 2**28)], lambda: None)) == [(0, 2**28)]


def test_a_node_knows_its_cluster_and_its_head_and_a_driver_its_placement_groups(ray_cluster):
    with ray_cluster(num_cpus=3) as cluster, Session("auto") as session:
        session.start()
        assert ray.get_runtime_context().gcs_address == cluster.address
        assert [node["CPU"] for node in survey_cluster().at_limit] == [3]
        group = ray.util.placement_group([{"CPU": 1}])
        assert [each.placement_group_id for each in placement._our_groups()] == [group.id.binary()]


def test_ray_train_heeds_its_variables(ray_session, tmp_path):
    from ray.train import RunConfig, ScalingConfig, UserCallback
    from ray.train.v2.api.data_parallel_trainer import DataParallelTrainer

    class Inspector(UserCallback):
        def after_report(self, *_, **__):
            """This runs in the controller's process."""
            found = {type(each).__name__: each for each in gc.get_objects()}
            seen = [
                found["TrainController"]._health_check_interval_s,
                found["WorkerGroup"]._worker_group_start_timeout_s,
                "ControllerMetricsCallback" in found,
                "PreemptionCallback" in found,
            ]
            Path(tmp_path, "seen.json").write_text(json.dumps(seen))

    with environment(supervisor._ENVIRONMENT), ThreadPoolExecutor() as pool:
        trainer = DataParallelTrainer(
            lambda: ray.train.report({}),
            scaling_config=ScalingConfig(num_workers=1),
            run_config=RunConfig(name="test", storage_path=str(tmp_path), callbacks=[Inspector()]),
        )
        pool.submit(trainer.fit).result()  # In the main thread `fit` would keep Ctrl-C for good.
    assert json.loads((tmp_path / "seen.json").read_text()) == [0.25, 1800, False, False]


def test_the_trainer_leaves_out_two_callbacks_that_ray_train_would_add(ray_session, tmp_path):
    from horda_jobs._train import trainer

    ours = trainer.new_trainer(lambda: None, WorkerPool(1, 1, gpu=False, embedded=True), str(tmp_path))
    kept, usual = (
        {type(each).__name__ for each in kind._create_default_callbacks(ours)}
        for kind in (type(ours), trainer.DataParallelTrainer)
    )
    assert usual - kept == {"DatasetsCallback", "PlacementGroupCleanerCallback"}
