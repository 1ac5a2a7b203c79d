"""Checking that every node sees the same storage."""

from collections.abc import Iterator
from contextlib import contextmanager

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from horda import UsageError
from horda._for_batch import scratch_name
from horda_jobs._runtime.nodes import live_nodes
from horda_jobs._store.location import Location
from horda_jobs._store.patience import StorageUnavailableError


class UnsharedStorageError(UsageError):
    """A node does not see the storage that the driver sees."""


def require_visible(file: Location, folder: Location) -> None:
    """On a worker: fail unless `file`, which the driver sees in `folder`, is visible here too."""
    try:
        if file.is_file():
            return
        reason = ""
    except StorageUnavailableError:
        raise
    except OSError as error:
        reason = f" ({error})"
    advice = (
        "Use storage that all nodes share: an s3:// or gs:// URI, or a folder that every node "
        "mounts at the same path."
        if folder.is_local
        else "Give every node the credentials and the endpoint for it."
    )
    where = folder.path if folder.is_local else folder
    node = ray.util.get_node_ip_address()
    raise UnsharedStorageError(f"The node {node} does not see {where}{reason}. {advice}")


def require_visible_everywhere(file: Location, folder: Location) -> None:
    """Run `require_visible` on each other live node. For input, which may be read-only."""
    here = ray.get_runtime_context().get_node_id()
    others = live_nodes().keys() - {here}
    check = ray.remote(num_cpus=0, max_retries=0)(require_visible)
    placements = (NodeAffinitySchedulingStrategy(node, soft=False) for node in others)
    for answer in [check.options(scheduling_strategy=p).remote(file, folder) for p in placements]:
        try:
            ray.get(answer)
        except (UnsharedStorageError, StorageUnavailableError) as error:
            raise getattr(error, "cause", error) from None
        except RayError:
            continue  # The node has gone or is short of memory. Each of its tasks checks again.


@contextmanager
def shared_storage(folder: Location) -> Iterator[Location]:
    """Check that all live nodes see the output `folder`.

    Yields a marker file, with which a node that joins later can call `require_visible`.
    """
    marker = folder / scratch_name("marker")
    marker.write_bytes(b"")
    try:
        require_visible_everywhere(marker, folder)
        yield marker
    finally:
        marker.delete()
