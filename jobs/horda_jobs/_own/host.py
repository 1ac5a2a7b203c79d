"""Running the user's function where it can crash or hang without taking the rest of the shard with it."""

import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from typing import Any, Self

import horda
from horda._for_batch import PLAIN, Features, Status
from horda_jobs._attempt import SECONDS_TO_STOP, Attempt
from horda_jobs._own.code import Code
from horda_jobs._own.messages import PlanMessage
from horda_jobs._own.reference import parse_reference

_SECONDS_BETWEEN_LOOKS = 0.1


class GuestError(Exception):
    """The user's code gave no usable answer."""


class _Overdue(Exception):
    """The guest is still at work, long after its limit."""


class Host:
    """A context manager that keeps one guest process for a method, and starts another after any is lost."""

    def __init__(self, method: str, code: Code, features: Features = PLAIN) -> None:
        self._method, self._reference = method, parse_reference(method)
        self._code, self._features = code, features
        self._guest: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._dismiss()

    def start(self) -> None:
        """Load the function, unless that has been done."""
        if self._guest:
            return
        spare = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        folder = self._code.folder_here(spare)
        ours, theirs = Pipe()
        with theirs:
            # -B, since Python would take its cache for current after a quick edit of the same length.
            command = [sys.executable, "-B", "-P", "-m", "horda_jobs._own.guest", str(theirs.fileno())]
            process = subprocess.Popen(
                [*command, spare / "__pycache__"],
                stdin=subprocess.DEVNULL,
                stdout=2,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        self._guest = process, ours
        try:
            # The files are in the folder by now, and data files can be large.
            self._send((self._reference, self._code._replace(files={}), folder, self._features))
            self._receive(math.inf)
        except GuestError:
            self._dismiss()
            raise

    def attempt(
        self,
        instance: horda.Instance,
        decomposition: str | None,
        on_improve: Callable[[horda.Schedule], None] = lambda _: None,
        seed: int = 0,
    ) -> Attempt:
        """Solve an instance. If the guest has to be stopped, the plans that it has handed in stand."""
        limit, plan = self._reference.time_limit, None
        try:
            self.start()
            self._send((instance, decomposition, seed))
            began = time.monotonic()
            deadline = math.inf if limit is None else began + limit + SECONDS_TO_STOP
            while (plan := self._receive(deadline)).status is None:
                on_improve(self._costed(instance, plan, "feasible"))
            schedule = self._costed(instance, plan, plan.status)
            return Attempt(schedule, cpu_seconds=plan.cpu_now - plan.cpu_before)
        except GuestError as error:
            return Attempt(None, str(error))
        except _Overdue:
            seconds, cpu_seconds = time.monotonic() - began, self._stop()
            if plan is None:
                return Attempt(None, f"It was stopped at its limit of {limit:g} s, and had given no plan.")
            schedule = self._costed(instance, plan._replace(seconds=seconds), "time_limit")
            return Attempt(schedule, cpu_seconds=cpu_seconds - plan.cpu_before)

    def _costed(self, instance: horda.Instance, plan: PlanMessage, status: Status) -> horda.Schedule:
        """The guest gives only an order and machines, which are checked and costed here."""
        try:
            is_free = horda.Schedule(instance, plan.order, machine=plan.machine).objective == 0
        except horda.UsageError as error:
            self._dismiss()  # Or its further plans would be taken for those of the next instance.
            raise GuestError(str(error)) from None
        if is_free:
            status = "optimal"
        elif status == "optimal":
            status = "feasible"
        return horda.Schedule(instance, plan.order, status, self._method, plan.seconds, machine=plan.machine)

    def _send(self, request: tuple[Any, ...]) -> None:
        assert self._guest
        with suppress(OSError):  # If the guest has ended, `_receive` says how.
            self._guest[1].send(request)

    def _receive(self, deadline: float) -> Any:
        assert self._guest
        process, connection = self._guest
        try:
            while time.monotonic() < deadline and not connection.poll(_SECONDS_BETWEEN_LOOKS):
                # A child that C code has forked still holds the line, so its end is no sign to wait for.
                if process.poll() is not None and not connection.poll():
                    raise EOFError
            if time.monotonic() >= deadline:
                raise _Overdue
            answer = connection.recv()
        except (EOFError, OSError):
            self._dismiss()
            code = process.returncode
            how = f"the signal {signal.Signals(-code).name}" if code < 0 else f"exit status {code}"
            raise GuestError(f"Its process ended with {how}.") from None
        if isinstance(answer, str):
            raise GuestError(answer)
        return answer

    def _stop(self) -> float:
        """End the guest, and return all the CPU time that it has had, which the system tells only then."""
        before = getrusage(RUSAGE_CHILDREN)
        self._dismiss()
        after = getrusage(RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def _dismiss(self) -> None:
        if self._guest:
            (process, connection), self._guest = self._guest, None
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            connection.close()
        self._cleanup.close()
