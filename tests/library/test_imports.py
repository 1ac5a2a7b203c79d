"""The rules on who may import what."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[2]
SOURCES = {
    ".".join(source.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): source
    for package in (REPOSITORY / "horda", REPOSITORY / "jobs/horda_jobs")
    for source in package.rglob("*.py")
}


def imported_by(source):
    """Whole names, as in horda._solving.solve.solve, from anywhere in a file: functions too."""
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
    used = {home for home in homes if home in SOURCES}
    # The one exception: when `Schedule.plot` or `to_frame` is called, it imports what shows a schedule.
    return used - {"horda._output.plan", "horda._output.gantt"} if module == "horda._model.schedule" else used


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
        < order.index("horda._solving.solve")
        < order.index("horda_jobs._cli.app")
    )


def test_no_parts_of_the_library_import_one_another_in_a_circle():
    parts = {}
    for module in SOURCES:
        if module.startswith("horda."):
            part = cut(module, 2)
            parts.setdefault(part, set()).update({cut(used, 2) for used in modules_used(module)} - {part})
    order = list(TopologicalSorter(parts).static_order())
    layers = [f"horda._{name}" for name in ("kernels", "model", "learning", "problems", "solving", "cli")]
    assert sorted(layers, key=order.index) == layers
    assert not parts["horda._kernels"] and not parts["horda._base"]


def test_no_solver_reaches_the_reader_or_the_outputs():
    solvers = {"horda._problems", "horda._learning", "horda._replanning", "horda._solving"}
    assert reached_from(*solvers) == solvers | {"horda._base", "horda._kernels", "horda._model"}
    assert "horda._joblists" not in reached_from("horda._output")
    top_level = ast.parse(SOURCES["horda._model.schedule"].read_text()).body
    assert not [node for node in top_level if "horda._output" in getattr(node, "module", "")]


def test_only_the_catalogue_knows_a_problem_by_name():
    folders = {"horda._problems.tardiness", "horda._problems.weighted"}
    assert folders < imported_under("horda._problems.catalogue", 3)
    for package in ("horda_jobs", "horda._learning", "horda._output", "horda._cli"):
        assert not imported_under(package, 3) & folders


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        (
            "import horda; horda.solve(horda.generate(50))",
            {"pandas", "matplotlib", "pyarrow", "tensorflow", "ray"},
        ),
        ("import horda._cli.app", {"numba", "openpyxl", "matplotlib", "pyarrow"}),
        ("import horda._cli.app", {"horda._problems.weighted.exact", "horda._replanning"}),
        ("import horda._cli, horda_jobs._cli", {"numpy", "typer"}),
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
