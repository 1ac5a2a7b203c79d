"""Running the user's function where it can crash or hang without taking the rest of the shard with it."""

import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Self

import horda
from horda._model.jobs import PLAIN, Features
from horda._model.timetable import timetable
from horda_jobs._attempt import Attempt
from horda_jobs._own.code import Code
from horda_jobs._own.reference import parse_reference

# A function's own time is measured where it runs. This is for the way there and back.
_SPARE_SECONDS = 1.0
_SECONDS_BETWEEN_LOOKS = 0.1


class GuestError(Exception):
    """The user's code gave no usable answer."""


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
            self._ask((self._reference, self._code, folder, self._features), None)
        except GuestError:
            self._dismiss()
            raise

    def attempt(self, instance: horda.Instance, decomposition: str | None) -> Attempt:
        """The guest gives only a plan, which is checked and costed here."""
        limit = self._reference.time_limit
        try:
            self.start()
            plan, seconds, cpu_seconds = self._ask((instance, decomposition), limit)
            if limit is not None and seconds > limit:
                raise GuestError(f"It took {seconds:.3g} s, and its limit is {limit:g} s.")
            sequences = instance._checked(plan)
        except (GuestError, horda.UsageError) as error:
            return Attempt(None, str(error))
        table = timetable(instance._ticks, sequences)
        status = "feasible" if table.cost else "optimal"
        schedule = horda.Schedule._of(instance, sequences, table, status, self._method, seconds)
        return Attempt(schedule, cpu_seconds=cpu_seconds)

    def _ask(self, request: tuple[Any, ...], limit: float | None) -> Any:
        assert self._guest
        process, connection = self._guest
        try:
            connection.send(request)
            deadline = math.inf if limit is None else time.monotonic() + limit + _SPARE_SECONDS
            while not connection.poll(_SECONDS_BETWEEN_LOOKS):
                # A child that C code has forked still holds the line, so its end is no sign to wait for.
                if process.poll() is not None and not connection.poll():
                    raise EOFError
                if time.monotonic() > deadline:
                    self._dismiss()
                    raise GuestError(f"It was stopped at its limit of {limit:g} s.")
            answer = connection.recv()
        except (EOFError, OSError):
            self._dismiss()
            code = process.returncode
            how = f"the signal {signal.Signals(-code).name}" if code < 0 else f"exit status {code}"
            raise GuestError(f"Its process ended with {how}.") from None
        if isinstance(answer, str):
            raise GuestError(answer)
        return answer

    def _dismiss(self) -> None:
        if self._guest:
            (process, connection), self._guest = self._guest, None
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            connection.close()
        self._cleanup.close()
