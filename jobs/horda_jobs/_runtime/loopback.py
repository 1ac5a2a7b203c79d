"""The environment in which Ray starts without contacting or listening to other machines."""

import os
import secrets
import site
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

# Ray reads its token once per process, so all of a process's sessions must share one.
_TOKEN = secrets.token_hex(32)


@contextmanager
def environment(variables: Mapping[str, str]) -> Iterator[None]:
    """Set environment variables, and put the earlier values back afterwards."""
    earlier = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in earlier.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def loopback_only() -> Iterator[dict[str, str]]:
    """Keep the Ray nodes started within on loopback, for as long as they run.

    Yields the variables to set, with `environment`, only while a node starts.
    """
    from ray._private import ray_constants

    variables = {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "disabled:",
        # Given here, the token is not written into the user's home folder.
        "RAY_AUTH_TOKEN": _TOKEN,
    }
    # Ray read the first of these when it was imported, which may have been long ago.
    earlier, ray_constants.ENABLE_RAY_CLUSTER = ray_constants.ENABLE_RAY_CLUSTER, False
    try:
        with tempfile.TemporaryDirectory(prefix="horda-ray-") as home, environment(variables):
            # Without this file a head asks the cloud metadata services where it is running.
            Path(home, "ray_bootstrap_config.yaml").write_text("{}")
            yield {"HOME": home, "PYTHONUSERBASE": site.getuserbase()}
    finally:
        ray_constants.ENABLE_RAY_CLUSTER = earlier
