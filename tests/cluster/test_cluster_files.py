"""The cluster files, checked without a cloud or a second machine."""

import copy
import os
import subprocess
import time
from functools import partial
from pathlib import Path

import botocore.session
import pytest
import yaml
from botocore.validate import ParamValidator
from ray.autoscaler._private.resource_demand_scheduler import _default_utilization_scorer as scorer
from ray.autoscaler._private.resource_demand_scheduler import get_nodes_for
from ray.autoscaler._private.util import merge_setup_commands, prepare_config, validate_config

from horda_jobs._runtime.nodes import Capacity, nodes_at_limit
from horda_jobs._train.capacity import choose_pool
from horda_jobs._train.settings import TrainSettings

CHECKOUT = Path(__file__).parents[2]
AWS, SSH = "cluster.yaml", "cluster-ssh.yaml"
both_files = pytest.mark.parametrize("name", [AWS, SSH])


def prepared(name):
    return prepare_config(yaml.safe_load((CHECKOUT / name).read_text()))


def set_up_node(commands, home, gpu=False):
    """Run a node's commands as Ray does, with programs that only say how they were called."""
    programs = home / "programs"
    programs.mkdir()
    (home / "horda-source").mkdir()
    (home / ".bashrc").touch()
    for program in ["pip", "sudo", "cloud-init", "python3", "nvidia-smi", "horda-jobs"]:
        status = int(program == "nvidia-smi" and not gpu)
        (programs / program).write_text(f'#!/bin/sh\necho {program} "$@"\nexit {status}\n')
        (programs / program).chmod(0o755)
    commands = [command.replace("/usr/bin/python3", "python3") for command in commands]
    environment = {"HOME": str(home), "PATH": f"{programs}:{os.defpath}"}
    return "".join(
        subprocess.check_output(["bash", "-c", f"source ~/.bashrc; ({command})"], env=environment, text=True)
        for command in [*commands, "echo root=$HORDA_ROOT path=$PATH"]
    )


@both_files
def test_ray_accepts_the_file(name):
    config = prepared(name)
    validate_config(config)
    assert config["max_workers"] > 0


def test_aws_would_accept_every_node_type():
    launch = botocore.session.get_session().get_service_model("ec2").operation_model("RunInstances")
    for kind in prepared(AWS)["available_node_types"].values():
        request = kind["node_config"] | {"MinCount": 1, "MaxCount": 1}
        assert ParamValidator().validate(request, launch.input_shape).generate_report() == ""
        assert request["InstanceType"] in launch.input_shape.members["InstanceType"].enum
        assert "IamInstanceProfile" in request, "without one a node cannot reach the bucket"


def test_aws_workers_scale_from_zero_and_only_cpu_workers_are_spot():
    kinds = prepared(AWS)["available_node_types"]
    spot = {name for name, kind in kinds.items() if "InstanceMarketOptions" in kind["node_config"]}
    assert spot == {"cpu"}
    assert kinds["cpu"]["min_workers"] == kinds["gpu"]["min_workers"] == 0


def test_training_asks_for_the_gpu_workers_of_a_cluster_that_has_only_its_head():
    live = [{"node:__internal_head__": 1}]
    capacity = Capacity(live, nodes_at_limit(prepared(AWS), live))
    assert choose_pool(TrainSettings(steps=1), capacity, embedded=False).gpu
    assert choose_pool(TrainSettings(steps=1, workers=4), capacity, embedded=False).gpu
    with pytest.raises(ValueError, match="even scaled up, has room for 4"):
        choose_pool(TrainSettings(steps=1, workers=5, device="gpu"), capacity, embedded=False)


@both_files
def test_authentication_stays_on_and_the_dashboard_private(name):
    config = prepared(name)
    assert config.get("auth_mode", "token") == "token"
    assert "RAY_AUTH_MODE" not in str(config)
    assert "--dashboard-host=127.0.0.1" in config["head_start_ray_commands"][-1]
    assert "nightly" not in str(config) and "ray-wheels" not in str(config)


@both_files
def test_nodes_get_all_that_the_build_needs(name):
    copied = {Path(source).name for source in prepared(name)["file_mounts"].values()}
    assert copied == {"horda", "jobs", "pyproject.toml", "constraints.txt", "README.md", "LICENSE"}
    assert all((CHECKOUT / source).exists() for source in copied)


@pytest.mark.parametrize(
    ("name", "kind", "extra"),
    [
        (AWS, "head", ""),
        (AWS, "cpu", ""),
        (AWS, "gpu", "[gpu]"),
        (SSH, "local.cluster.node", ""),
        (SSH, "local.cluster.node", "[gpu]"),
    ],
)
def test_each_node_installs_pinned_versions_and_knows_the_storage(name, kind, extra, tmp_path):
    config = prepared(name)
    field = "head_setup_commands" if kind == "head" else "worker_setup_commands"
    commands = config["available_node_types"][kind].get(field, config[field])
    said = set_up_node(config["initialization_commands"] + commands, tmp_path, gpu=bool(extra))
    assert f"-m venv {tmp_path}/horda-venv" in said
    assert f"pip install --quiet -c constraints.txt .{extra}{' boto3' * (kind == 'head')}\n" in said
    assert ("horda-jobs compile" in said) == (kind != "head")
    assert f"path={tmp_path}/horda-venv/bin:" in said
    assert "YOUR-" in said.partition("root=")[2]


@both_files
def test_a_restart_keeps_the_path_and_no_setup_runs_twice(name, tmp_path):
    config = prepared(name)
    assert f"path={tmp_path}/horda-venv/bin:" in set_up_node(config["initialization_commands"], tmp_path)
    again = merge_setup_commands(copy.deepcopy(config))
    assert again["worker_setup_commands"] == config["worker_setup_commands"]


@both_files
def test_a_module_that_has_left_the_checkout_leaves_the_node(name, tmp_path):
    source = tmp_path / "horda-source"

    def copy_and_start(*names):
        time.sleep(0.02)  # A file system's clock is coarse.
        source.mkdir(exist_ok=True)
        for file in names:
            (source / file).write_text("")
        for command in prepared(name)["initialization_commands"]:
            subprocess.run(
                ["bash", "-c", command], env={"HOME": str(tmp_path), "PATH": os.defpath}, check=True
            )
        return sorted(file.name for file in source.iterdir())

    assert copy_and_start("pyproject.toml", "old.py", "kept.py") == copy_and_start()
    assert copy_and_start("pyproject.toml", "kept.py") == ["kept.py", "pyproject.toml"]


def test_no_amount_of_cpu_work_launches_a_gpu_node():
    kinds = prepared(AWS)["available_node_types"]

    def launched(demand):
        scoring = partial(scorer, node_availability_summary=None)
        return dict(get_nodes_for(kinds, {"head": 1}, "head", 68, demand, scoring)[0])

    assert launched([{"CPU": 1}] * 1100) == {"cpu": 64}
    assert launched([{"GPU": 1}] * 2) == {"gpu": 2}
