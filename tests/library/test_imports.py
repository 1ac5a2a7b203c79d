"""The rules on who may import what."""

import ast
import re
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import horda
from horda._for_batch import charts, commands, library
from horda._problems.catalogue import PROBLEMS

REPOSITORY = Path(__file__).parents[2]
SOURCES = {
    ".".join(source.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): source
    for package in (REPOSITORY / "horda", REPOSITORY / "jobs/horda_jobs")
    for source in package.rglob("*.py")
}


def imported_by(source):
    """Whole names, as in horda._api.solve.solve, from anywhere in a file: functions too."""
    names = set()
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{source} has a relative import, which the kernel cache cannot follow"
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return names


IMPORTS = {module: imported_by(source) for module, source in SOURCES.items()}


def cut(name, parts):
    return ".".join(name.split(".")[:parts])


def imported_under(package, parts):
    inside = [names for module, names in IMPORTS.items() if f"{module}.".startswith(f"{package}.")]
    return {cut(name, parts) for names in inside for name in names}


def modules_used(module):
    homes = (name if name in SOURCES else name.rpartition(".")[0] for name in IMPORTS[module])
    return {home for home in homes if home in SOURCES}


def reached_from(*parts):
    """The parts that these import, however indirectly."""
    modules = [module for module in SOURCES if cut(module, 2) in parts]
    for module in modules:
        modules += modules_used(module) - set(modules)
    return {cut(module, 2) for module in modules}


def test_the_library_never_imports_the_batch_system_ray_or_tensorflow():
    imported = imported_under("horda", 1)
    assert "numba" in imported
    assert not imported & {"horda_jobs", "ray", "tensorflow", "keras"}


def test_no_files_import_one_another_in_a_circle():
    order = list(TopologicalSorter({module: modules_used(module) for module in SOURCES}).static_order())
    assert (
        order.index("horda._model.instance")
        < order.index("horda._api.solve")
        < order.index("horda_jobs._cli.app")
    )


def test_each_folder_imports_only_those_that_the_architecture_lists_above_it():
    page = (REPOSITORY / "docs/contributing/architecture.md").read_text().split("## The batch system")[0]
    listed = list(dict.fromkeys(re.findall(r"^\| `(_\w+)/", page, re.MULTILINE)))
    assert set(listed) == {folder.parent.name for folder in REPOSITORY.glob("horda/*/__init__.py")}
    for place, folder in enumerate(listed):
        used = {
            cut(each, 2)
            for module in SOURCES
            if cut(module, 2) == f"horda.{folder}"
            for each in modules_used(module)
        }
        assert used <= {f"horda.{above}" for above in listed[: place + 1]}, folder


def test_data_flows_one_way():
    ground = {"horda._base", "horda._kernels", "horda._model"}
    solvers = {"horda._problems", "horda._learning", "horda._replanning", "horda._solving"}
    assert reached_from("horda._joblists") == ground | {"horda._joblists"}
    assert reached_from(*solvers) == ground | solvers
    assert imported_under("horda._output", 2).isdisjoint(solvers | {"horda._joblists", "horda._api"})


def test_only_the_catalogue_knows_a_problem_by_name():
    folders = {f"horda._problems.{problem.name}" for problem in PROBLEMS}
    assert folders < imported_under("horda._problems.catalogue", 3)
    for package in (
        "horda_jobs",
        "horda._learning",
        "horda._api",
        "horda._output",
        "horda._cli",
    ):
        assert not imported_under(package, 3) & folders


def test_the_batch_system_uses_only_the_declared_interface():
    private = {name for name in imported_under("horda_jobs", 2) if name.startswith("horda._")}
    assert private == {"horda._for_batch"}
    used = {name.split(".")[-1] for name in imported_under("horda_jobs", 3) if "._for_batch." in name}
    assert used - {"ctrl_c_ends_at_once", "on_first_use"} == {
        *library.__all__,
        *commands.__all__,
        *charts.__all__,
    }
    hidden = set()
    for each in (
        horda.Instance([1], [1]),
        horda.JobList([1], [1], ["A"]),
        horda.solve([1], [1]),
        horda.Model.shipped().design,
    ):
        hidden |= {name for name in dir(each) if re.match("_[a-z]", name)}
    for source in (REPOSITORY / "jobs").rglob("*.py"):
        assert not hidden & set(re.findall(r"(?<!self)(?<!horda_jobs)\.(_\w+)", source.read_text())), source


def test_no_two_classes_share_a_name():
    trees = (ast.parse(source.read_text(encoding="utf-8")) for source in SOURCES.values())
    names = Counter(
        node.name.lstrip("_") for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert names["Plan"] and [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        (
            "import horda; horda.solve(horda.generate(50))",
            {"pandas", "matplotlib", "pyarrow", "tensorflow", "ray"},
        ),
        ("import horda._cli.app", {"numba", "pydantic", "openpyxl", "matplotlib", "pyarrow"}),
        ("import horda._cli.app", {"horda._problems.weighted.exact", "horda._replanning"}),
        ("import horda._cli, horda_jobs._cli", {"numpy", "click"}),
        ("import horda_jobs._cli.app", {"tensorflow", "keras", "matplotlib"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, unwanted):
    command = [sys.executable, "-c", code + "; import sys; print(*sys.modules)"]
    loaded = set(subprocess.run(command, text=True, capture_output=True, check=True).stdout.split())
    assert "horda" in loaded
    assert not loaded & unwanted


@pytest.mark.parametrize("enabled", [True, False])
def test_importing_leaves_the_garbage_collector_as_it_was(enabled):
    code = (
        f"import gc; {enabled} or gc.disable(); import horda; horda.solve; assert gc.isenabled() is {enabled}"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
