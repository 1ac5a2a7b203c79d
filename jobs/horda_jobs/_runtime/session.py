"""Joining a Ray cluster, or starting an embedded one."""

import logging
import os
import socket
import threading
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from horda import UsageError
from horda._for_batch import cache_folder, say
from horda_jobs._runtime.loopback import environment, loopback_only

_CONNECT_SECONDS = 10
# Tasks pass only small messages, and what the object store reserves is lost to the solver.
_OBJECT_STORE_BYTES = 256 * 2**20

_embedded = threading.Event()


def is_embedded() -> bool:
    """Whether the Ray that this process is connected to is one that a session of its own has started."""
    return _embedded.is_set()


def share_embedded(embedded: bool) -> None:
    """In a worker that runs a step for the driver, take over the driver's `is_embedded`."""
    if embedded:
        _embedded.set()


class Session:
    """One command's use of Ray, as a context manager.

    Ray starts at the first `start`, so a mistake or a finished job costs no start-up. If the
    process is connected to Ray already, the session uses that connection and leaves it open.
    """

    def __init__(self, address: str | None = None, cpus: int | None = None, verbose: bool = False) -> None:
        self.address = address or os.environ.get("RAY_ADDRESS") or None
        self.cpus = cpus
        self.verbose = verbose
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def start(self) -> None:
        """Connect to Ray, unless that has been done."""
        import ray
        from ray._private import ray_constants

        if ray.is_initialized():
            return
        # Under `uv run`, Ray would relaunch each worker through uv, and can hang doing so.
        ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = False
        self._cleanup.enter_context(environment(self._chatter_settings()))
        address = self._cluster_address()
        if address is None:
            self._start_embedded()
        else:
            self._join(address)

    def compile_ahead(self, warm_up: Callable[[], object]) -> None:
        """Compile for embedded workers. Here, unlike in them, the user sees why a first run takes longer."""
        if is_embedded():
            warm_up()

    def _chatter_settings(self) -> dict[str, str]:
        return {} if self.verbose else {"TF_CPP_MIN_LOG_LEVEL": "3"}

    def _cluster_address(self) -> str | None:
        """Where to join, or None to start embedded."""
        if self.address == "local":
            return None
        if self.address not in (None, "auto"):
            _require_listener(self.address)
            return self.address
        address = _address_of_this_node()
        if address is None and self.address == "auto":
            raise UsageError("The address is `auto`, but this machine is no Ray cluster's node.")
        return address

    def _start_embedded(self) -> None:
        start_up = self._cleanup.enter_context(loopback_only())
        # Workers get the real home back: the storage credentials are there.
        workers = {"HOME": str(Path.home()), "HORDA_CACHE_DIR": str(cache_folder().absolute())}
        # Workers started in advance would lack that setting, and so never be used.
        no_spares = {"RAY_enable_worker_prestart": "0", "RAY_prestart_worker_first_driver": "0"}
        with environment(start_up | no_spares):
            self._init(
                "local",
                workers,
                num_cpus=self.cpus,
                include_dashboard=False,
                object_store_memory=_OBJECT_STORE_BYTES,
            )
        _embedded.set()
        self._cleanup.callback(_embedded.clear)

    def _join(self, address: str) -> None:
        from ray.exceptions import AuthenticationError

        if self.cpus is not None:
            raise UsageError(
                f"--cpus sizes an embedded Ray, but this run joins the cluster at {address}. "
                "Leave it out, or add `--address local`."
            )
        try:
            self._init(address, {})
        except (AuthenticationError, ConnectionError, RuntimeError) as error:
            raise UsageError(f"Cannot join the Ray cluster at {address}: {error}") from error
        say(f"Joined the Ray cluster at {address}.")

    def _init(self, address: str, worker_variables: dict[str, str], **options: object) -> None:
        import ray

        self._cleanup.callback(ray.shutdown, wait_for_processes=True)
        ray.init(
            address,
            runtime_env={"env_vars": self._chatter_settings() | worker_variables},
            logging_level=logging.INFO if self.verbose else logging.CRITICAL,
            log_to_driver=self.verbose,
            **options,
        )


def _require_listener(address: str) -> None:
    """Fail at once where Ray would keep trying for minutes."""
    try:
        parts = urlsplit(f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port:
        raise UsageError(
            f"The Ray address must be HOST:PORT, `auto` or `local`, not {address!r}. "
            "To use a cluster from outside, run the command on its head with `ray exec`."
        )
    try:
        socket.create_connection((host, port), _CONNECT_SECONDS).close()
    except OSError as error:
        raise UsageError(f"No Ray cluster answers at {address}: {error}.") from error


def _address_of_this_node() -> str | None:
    """The address of the running cluster that `ray start` made this machine a node of."""
    from ray._private.utils import read_ray_address

    address: str | None = read_ray_address()
    if not address:
        return None
    try:
        _require_listener(address)
    except UsageError:
        say(f"The Ray cluster that this machine belonged to, at {address}, no longer answers.")
        return None
    return address
