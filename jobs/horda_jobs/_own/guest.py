"""The process that runs the user's function. It answers each request with plans or with a complaint."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from resource import RUSAGE_CHILDREN, getrusage
from typing import Any

import horda
from horda._for_batch import Status, precompile_own
from horda_jobs._own.loading import complaint, load_function, needs_another_name
from horda_jobs._own.messages import PlanMessage
from horda_jobs._own.reference import Reference


def serve(connection: Connection) -> None:
    """First load the function, and then solve each instance that comes."""
    # A process that the function starts must neither answer for this one nor keep the line open after it.
    os.set_inheritable(connection.fileno(), False)
    os.register_at_fork(after_in_child=connection.close)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    try:
        reference, code, folder, features = connection.recv()
        if needs_another_name(reference, code):
            # Numba would store that name in the user's own cache, where no other program could load it.
            os.environ["NUMBA_CACHE_DIR"] = sys.argv[2]
        function = load_function(reference, code, folder)
        precompile_own(features, regressor=reference.is_regressor, polish=reference.polish)
    except (Exception, SystemExit) as error:
        connection.send(complaint(error))
        return
    connection.send(None)
    while True:
        request = connection.recv()
        try:
            _solve(connection, reference, function, *request)
        except (Exception, SystemExit) as error:
            connection.send(complaint(error))


def _solve(
    connection: Connection,
    reference: Reference,
    function: Callable[..., Any],
    instance: horda.Instance,
    decomposition: str | None,
    seed: int,
) -> None:
    how: dict[str, Any] = (
        {"method": "horda", "regressor": function} if reference.is_regressor else {"method": function}
    )
    how |= {"polish": reference.polish, "time_limit": reference.time_limit, "decomposition": decomposition}
    began = _cpu_seconds()

    def send(schedule: horda.Schedule, status: Status | None = None) -> None:
        plan = schedule.order, schedule.machine.tolist()
        connection.send(PlanMessage(*plan, schedule.seconds, status, began, _cpu_seconds()))

    schedule = horda.solve(instance, on_improve=send, seed=seed, **how)
    send(schedule, schedule.status)


def _cpu_seconds() -> float:
    """Of all threads, and of any programs that the function has run."""
    programs = getrusage(RUSAGE_CHILDREN)
    return time.process_time() + programs.ru_utime + programs.ru_stime


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
