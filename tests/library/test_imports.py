"""The rules on who may import what."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[2]


def imported_anywhere_in(package):
    names = set()
    for source in package.rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module or "")
    return {name.partition(".")[0] for name in names}


def test_the_library_never_imports_the_batch_system_ray_or_tensorflow():
    imported = imported_anywhere_in(REPOSITORY / "horda")
    assert "numba" in imported
    assert not imported & {"horda_jobs", "ray", "tensorflow", "keras"}


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        (
            "import horda; horda.solve(horda.generate(50))",
            {"pandas", "matplotlib", "pyarrow", "tensorflow", "ray"},
        ),
        ("import horda_jobs._cli", {"tensorflow", "keras", "matplotlib"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, unwanted):
    command = [sys.executable, "-c", code + "; import sys; print(*sys.modules)"]
    loaded = set(subprocess.run(command, text=True, capture_output=True, check=True).stdout.split())
    assert "horda" in loaded
    assert not loaded & unwanted


def test_the_wheel_holds_the_two_packages_with_their_data_and_no_package_named_jobs():
    from hatchling.builders.wheel import WheelBuilder

    files = {file.distribution_path for file in WheelBuilder(str(REPOSITORY)).recurse_included_files()}
    assert {Path(file).parts[0] for file in files} == {"horda", "horda_jobs"}
    assert {"horda/py.typed", "horda/_learned/shipped.npz", "horda_jobs/_recipes/quick.toml"} <= files
    assert not [file for file in files if "__pycache__" in file]
