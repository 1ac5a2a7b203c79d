"""The cache of compiled kernels, and whatever can go wrong with it."""

import ctypes
import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from test_kernels import python

import horda
from horda._kernels import limits
from isolation import namespaces

SOLVE = "import horda; horda.precompile('mdd'); print(horda.solve([4, 2, 3], [4, 6, 5], 'mdd').order)"


@pytest.fixture
def empty_cache(tmp_path):
    return {"HORDA_CACHE_DIR": str(tmp_path / "cache")}


@pytest.fixture
def installation(tmp_path):
    """A folder with a copy of the package, which Python prefers when it starts there."""
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(horda.__file__).parent, tmp_path / "horda", ignore=ignored).parent


@pytest.mark.parametrize("home_is_usable", [True, False])
def test_an_unwritable_installation_caches_elsewhere_and_says_so_once(installation, home_is_usable):
    # A file in a folder's place stops root too, which permissions do not.
    for blocked in ["horda/__pycache__"] + ["cache"] * (not home_is_usable):
        (installation / blocked).touch()
    places = {
        "XDG_CACHE_HOME": str(installation / "cache"),
        "TMPDIR": str(installation),
        "HORDA_CACHE_DIR": "",
    }
    first, second = (python(SOLVE, installation, **places) for _ in range(2))
    assert first.stdout == second.stdout == "[0, 1, 2]\n"
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert list(installation.glob(("cache/horda" if home_is_usable else "horda-*") + "/**/*fill_mdd*.nbc"))


def test_an_edit_of_a_step_or_a_setting_of_numba_compiles_again(installation, empty_cache):
    def compiles(**settings):
        code = "import horda; horda.precompile('mdd')"
        variables = empty_cache | {"NUMBA_BOUNDSCHECK": "0"} | settings
        return "Compiling" in python(code, installation, **variables).stderr

    assert compiles() and not compiles()
    assert compiles(NUMBA_BOUNDSCHECK="1") and compiles(NUMBA_OPT="1")
    with (installation / "horda/_problems/tardiness/heap.py").open("a") as steps:
        steps.write("# Changed.\n")
    assert compiles()


def test_unoptimised_kernels_run_though_they_cannot_be_kept(empty_cache):
    assert python(SOLVE, NUMBA_OPT="0", **empty_cache).stdout == "[0, 1, 2]\n"


def test_a_damaged_kernel_is_compiled_again_once(empty_cache):
    python(SOLVE, **empty_cache)
    (file,) = Path(empty_cache["HORDA_CACHE_DIR"]).rglob("*.nbc")
    for damage in (lambda whole: whole[: len(whole) // 2]), (lambda whole: whole[:-900] + bytes(900)):
        file.write_bytes(damage(file.read_bytes()))
        ended = python(SOLVE, **empty_cache)
        assert ended.stdout == "[0, 1, 2]\n" and "Compiling" in ended.stderr
    assert python(SOLVE, **empty_cache).stderr == ""
    # Windows allows 260 characters, with the installation's own path.
    assert len(str(file.relative_to(empty_cache["HORDA_CACHE_DIR"]))) < 80


def test_a_full_disk_is_named_and_the_solve_goes_on(tmp_path):
    mount = f"mount -t tmpfs -o size=4k none {tmp_path}"
    command = [*namespaces("--mount", check=mount), "sh", "-c", f'{mount} && exec "$@"', "sh"]
    variables = os.environ | {"HORDA_CACHE_DIR": str(tmp_path)}
    ended = subprocess.run(
        [*command, sys.executable, "-c", SOLVE], env=variables, capture_output=True, text=True
    )
    assert ended.stdout == "[0, 1, 2]\n", ended.stderr
    assert f"cannot be kept in {tmp_path}" in ended.stderr and "No space left" in ended.stderr


def test_kernels_of_another_processor_do_not_count():
    horda.precompile("exact")
    code = "import horda; from horda._for_batch import is_solver_compiled as ask; print(ask())"
    assert [python(code).stdout, python(code, NUMBA_CPU_NAME="nocona").stdout] == ["True\n", "False\n"]


@pytest.mark.parametrize(
    "flock",
    [
        "raise BlockingIOError(errno.EAGAIN, 'held')",
        "raise OSError(errno.ENOSYS, 'no flock')",
        "raise OSError(errno.ENOLCK, 'no lock manager')",
    ],
)
def test_a_lock_that_never_comes_is_done_without(empty_cache, flock):
    code = f"""
import errno, fcntl
from horda._kernels import store
def flock(*_): {flock}
fcntl.flock, store._patience = flock, 0.2
{SOLVE}
"""
    assert python(code, **empty_cache).stdout == "[0, 1, 2]\n"
    assert python(code, **empty_cache).stderr == ""


def test_processes_that_start_together_compile_once(empty_cache):
    command, variables = [sys.executable, "-c", SOLVE], os.environ | empty_cache
    processes = [
        subprocess.Popen(command, env=variables, stderr=subprocess.PIPE, text=True) for _ in range(3)
    ]
    assert sum("Compiling" in each.communicate()[1] for each in processes) == 1


@pytest.mark.parametrize("has_begun", ["'numba' in sys.modules", "sys.stderr.getvalue()"])
def test_a_child_that_is_forked_while_another_thread_imports_or_compiles_can_solve(empty_cache, has_begun):
    code = f"""
import io, os, signal, sys, threading, time, horda
signal.alarm(120)
sys.stderr = io.StringIO()
threading.Thread(target=horda.precompile, args=["mdd"]).start()
while not ({has_begun}):
    time.sleep(0.001)
if not os.fork():
    signal.alarm(60)
    os._exit(len(horda.solve(horda.generate(300), method="mdd").order) // 100)
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert python(code, **empty_cache).stdout == "3\n"


def test_free_memory_is_asked_of_windows(monkeypatch):
    def answer(status):
        assert struct.unpack_from("<I", status) == (len(status),)
        struct.pack_into("<2Q", status, 8, 8 * 2**30, 3 * 2**30)
        return 1

    windows = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=answer))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    monkeypatch.setattr(limits, "_read", lambda _: "")
    monkeypatch.delattr(os, "sysconf")
    assert limits._free_memory() == 3 * 2**30
