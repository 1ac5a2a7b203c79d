"""Ray keeps the placement group of a run that is ended early, and all later work would wait for that."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import ray
from ray.core.generated.gcs_pb2 import PlacementGroupTableData
from ray.util.placement_group import PlacementGroup

_SECONDS_TO_END = 5


@contextmanager
def freeing_workers() -> Iterator[None]:
    """Remove the groups that this driver gains meanwhile."""
    earlier = {group.placement_group_id for group in _our_groups()}

    def gained() -> list[PlacementGroupTableData]:
        return [group for group in _our_groups() if group.placement_group_id not in earlier]

    try:
        yield
    finally:
        # A run that has not quite ended would answer the loss of its workers with another group.
        deadline = time.monotonic() + _SECONDS_TO_END
        while not all(group.creator_actor_dead for group in gained()) and time.monotonic() < deadline:
            time.sleep(0.05)
        _remove(gained())


def free_abandoned_workers() -> None:
    """Remove the groups whose run has gone, and leave those of the runs beside it."""
    of_runs = [group for group in _our_groups() if not ray.ActorID(group.creator_actor_id).is_nil()]
    _remove(group for group in of_runs if group.creator_actor_dead)


def _our_groups() -> list[PlacementGroupTableData]:
    """Ray's public table does not say who made a group, and its own cleaner needs the dashboard."""
    records = ray._private.state.state._connect_and_get_accessor().get_placement_group_table()
    job = ray.get_runtime_context().get_job_id()
    groups = map(PlacementGroupTableData.FromString, records)
    return [group for group in groups if group.creator_job_id.hex() == job and group.state != group.REMOVED]


def _remove(groups: Iterable[PlacementGroupTableData]) -> None:
    for group in groups:
        ray.util.remove_placement_group(PlacementGroup(ray.PlacementGroupID(group.placement_group_id)))
