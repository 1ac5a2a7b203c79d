"""The two distributions."""

import os
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import openpyxl
import pytest
import yaml
from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement

import horda

REPOSITORY = Path(__file__).parents[2]
SMALL = REPOSITORY / "packaging/horda-solve"
LEFT_OUT = ["ray", "tensorflow", "keras", "duckdb", "pandas", "pyarrow", "yaml", "filelock", "horda_jobs"]


def built(builder, project, folder):
    (file,) = builder(str(project)).build(directory=str(folder), versions=["standard"])
    return file


def contents(wheel):
    with zipfile.ZipFile(wheel) as archive:
        return {name for name in archive.namelist() if ".dist-info/" not in name}


@pytest.fixture(scope="module")
def small_wheel(tmp_path_factory):
    return built(WheelBuilder, SMALL, tmp_path_factory.mktemp("wheel"))


@pytest.fixture
def small_horda(small_wheel, tmp_path):
    """Runs the small wheel's command, where the packages that it leaves out cannot be imported."""
    with zipfile.ZipFile(small_wheel) as archive:
        archive.extractall(site := tmp_path / "site")
    code = f"""
import sys
sys.modules.update(dict.fromkeys({LEFT_OUT}))
import horda._cli
assert horda.__file__.startswith({str(site)!r})
horda._cli.main()
"""

    def run(*arguments):
        command, variables = [sys.executable, "-c", code, *arguments], os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)

    return run


def test_the_wheels_hold_their_packages_with_their_data(small_wheel, tmp_path):
    files = contents(built(WheelBuilder, REPOSITORY, tmp_path))
    assert {Path(file).parts[0] for file in files} == {"horda", "horda_jobs"}
    assert {
        "horda/py.typed",
        "horda/_problems/tardiness/guide/shipped.npz",
        "horda_jobs/_recipes/quick.toml",
        "horda_jobs/_store/shipped-0.1.0.npz",
    } <= files
    assert not [file for file in files if "__pycache__" in file]
    assert contents(small_wheel) == {file for file in files if file.startswith("horda/")}


def test_the_small_sdist_builds_the_same_wheel(small_wheel, tmp_path):
    with tarfile.open(built(SdistBuilder, SMALL, tmp_path)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # It came with Python 3.11.4.
        archive.extractall(tmp_path / "unpacked")
    (project,) = (tmp_path / "unpacked").iterdir()
    assert contents(built(WheelBuilder, project, tmp_path)) == contents(small_wheel)


def test_the_versions_and_the_dependencies_agree():
    whole, small = (
        tomllib.loads((top / "pyproject.toml").read_text())["project"] for top in (REPOSITORY, SMALL)
    )
    cited = yaml.safe_load((REPOSITORY / "CITATION.cff").read_text())
    assert whole["version"] == small["version"] == cited["version"] == horda.__version__
    assert set(small["dependencies"] + small["optional-dependencies"]["parquet"]) < set(whole["dependencies"])
    assert not [line for line in small["dependencies"] if line.startswith(tuple(LEFT_OUT))]


def test_the_small_distribution_solves_a_workbook_and_draws(small_horda, tmp_path):
    book = openpyxl.Workbook()
    for row in ["job", "duration", "due"], ["A", 4, 4], ["B", 2, 6], ["C", 3, 5]:
        book.active.append(row)
    book.save(tmp_path / "jobs.xlsx")
    ended = small_horda("solve", "jobs.xlsx", "--out", "plan.xlsx", "--gantt", "plan.html")
    assert "Total tardiness: 4, proven optimal" in ended.stdout, ended.stderr
    assert "<img" in (tmp_path / "plan.html").read_text()
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Schedule"].max_row == 4


@pytest.mark.parametrize("arguments", [["jobs.parquet"], ["jobs.csv", "--out", "plan.parquet"]])
def test_the_small_distribution_says_what_parquet_needs(small_horda, tmp_path, arguments):
    (tmp_path / "jobs.parquet").write_bytes(b"PAR1")
    (tmp_path / "jobs.csv").write_text("p,d\n1,1\n")
    ended = small_horda("solve", *arguments)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert "pip install pyarrow" in ended.stderr


def test_our_lower_bounds_suit_the_dependencies_that_are_held_to_one_release():
    texts = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]["dependencies"]
    ours = {each.name: each for each in map(Requirement, texts)}
    bounds = {name: {one.operator: one.version for one in each.specifier} for name, each in ours.items()}
    for name in "ray", "tensorflow", "numba":
        for theirs in map(Requirement, metadata.requires(name)):
            extras = ours[name].extras or {""}
            applies = not theirs.marker or any(theirs.marker.evaluate({"extra": extra}) for extra in extras)
            if applies and (lowest := bounds.get(theirs.name.lower())):
                assert lowest[">="] in theirs.specifier, f"{name} needs {theirs}"
        assert "<" in bounds[name]


def test_every_cuda_library_of_tensorflow_is_pinned_to_a_version_that_it_accepts():
    lines = (REPOSITORY / "constraints.txt").read_text().splitlines()
    pinned = dict(line.split("==") for line in lines if not line.startswith("#"))
    needs = [each for each in map(Requirement, metadata.requires("tensorflow")) if "nvidia" in each.name]
    assert needs and all(pinned[each.name] in each.specifier for each in needs)
