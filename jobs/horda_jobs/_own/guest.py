"""The process that runs the user's function. It answers each request with plans or with a complaint."""

import importlib
import importlib.util
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from types import ModuleType
from typing import Any

import horda
from horda._model.schedule import Status
from horda._solving.precompile import precompile_own
from horda_jobs._own.code import Code
from horda_jobs._own.messages import Plan
from horda_jobs._own.reference import Reference


def serve(connection: Connection) -> None:
    """First load the function, and then solve each instance that comes."""
    # A process that the function starts must neither answer for this one nor keep the line open after it.
    os.set_inheritable(connection.fileno(), False)
    os.register_at_fork(after_in_child=connection.close)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    try:
        reference, code, folder, features = connection.recv()
        function = _load(reference, code, folder)
        precompile_own(features, regressor=reference.is_regressor, polish=reference.polish)
    except (Exception, SystemExit) as error:
        connection.send(_complaint(error))
        return
    connection.send(None)
    while True:
        request = connection.recv()
        try:
            _solve(connection, reference, function, *request)
        except (Exception, SystemExit) as error:
            connection.send(_complaint(error))


def _load(reference: Reference, code: Code, folder: str | None) -> Callable[..., Any]:
    if code.pickled:
        return pickle.loads(code.pickled)
    sys.path[:0] = [folder] if folder else []
    if reference.place.endswith(".py") and (code.module in sys.modules or "." in code.module):
        module = _load_under_another_name(Path(folder or "", f"{code.module}.py"))
    else:
        module = importlib.import_module(code.module)
    if not callable(function := getattr(module, reference.function, None)):
        raise horda.UsageError(f"{reference.place} has no function {reference.function}.")
    return function


def _load_under_another_name(file: Path) -> ModuleType:
    """For a file whose own name is that of a module which is loaded already, or cannot be a module's."""
    # Numba would store that name in the user's own cache, where no other program could load it.
    os.environ["NUMBA_CACHE_DIR"] = sys.argv[2]
    spec = importlib.util.spec_from_file_location("_own_code", file)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _solve(
    connection: Connection,
    reference: Reference,
    function: Callable[..., Any],
    instance: horda.Instance,
    decomposition: str | None,
) -> None:
    how: dict[str, Any] = (
        {"method": "horda", "regressor": function} if reference.is_regressor else {"method": function}
    )
    how |= {"polish": reference.polish, "time_limit": reference.time_limit, "decomposition": decomposition}
    began = _cpu_seconds()

    def send(schedule: horda.Schedule, status: Status | None = None) -> None:
        connection.send(Plan(schedule.sequences, schedule.seconds, status, began, _cpu_seconds()))

    schedule = horda.solve(instance, on_improve=send, **how)
    send(schedule, schedule.status)


def _cpu_seconds() -> float:
    """Of all threads, and of any programs that the function has run."""
    programs = getrusage(RUSAGE_CHILDREN)
    return time.process_time() + programs.ru_utime + programs.ru_stime


def _complaint(error: BaseException) -> str:
    if isinstance(error, horda.UsageError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
