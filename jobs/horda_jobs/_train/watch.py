"""Following a running training job from the driver."""

import time
from contextlib import ExitStack

import ray
from ray.actor import ActorHandle
from ray.exceptions import RayError

from horda import UsageError
from horda._for_batch import say, warn
from horda_jobs._runtime.nodes import Wait, survey_cluster
from horda_jobs._runtime.progress import Progress
from horda_jobs._runtime.runner import UnfinishedJobError
from horda_jobs._runtime.sharing import UnsharedStorageError
from horda_jobs._train.capacity import require_room
from horda_jobs._train.messages import Advanced, Assignment, Failed, News, Started
from horda_jobs._train.progress.checkpoint import Check

_SECONDS_BETWEEN_LOOKS = 0.25
_QUIET_SECONDS = 60


def follow(supervisor: ActorHandle, assignment: Assignment) -> None:
    """Run the job to its end, showing progress."""
    fit = supervisor.fit.remote(assignment)
    with ExitStack() as display:
        watcher = _Watcher(assignment, display)
        ended = False
        try:
            while not ended:
                ended = bool(ray.wait([fit], timeout=_SECONDS_BETWEEN_LOOKS)[0])
                for news in ray.get(supervisor.collect.remote()):
                    watcher.hear(news)
                watcher.mind_silence()
            ray.get(fit)
        except RayError as error:
            cause = str(getattr(error, "cause", error)).strip()
            raise UnfinishedJobError(f"Training failed. Repeat the command to go on.\n{cause}") from error


def describe_check(check: Check) -> str:
    """One line on a validation."""
    held_out = "" if check.validation_loss is None else f", validation loss {check.validation_loss:.4g}"
    return (
        f"seed {check.seed}, step {check.step:,}: loss {check.training_loss:.4g}{held_out}, "
        f"validation gap {check.validation_gap_percent:.4f}%"
    )


class _Watcher:
    def __init__(self, assignment: Assignment, display: ExitStack) -> None:
        self._assignment, self._pool, self._display = assignment, assignment.pool, display
        self._progress: Progress | None = None
        self._hosts: dict[int, str] = {}
        self._has_started = False
        self._wait, self._checked_at = Wait(_QUIET_SECONDS), time.monotonic()

    def hear(self, news: News) -> None:
        self._wait.begin_anew()
        self._checked_at = time.monotonic()
        match news:
            case Started():
                self._count_in(news)
            case Advanced():
                self._show(news)
            case Check():
                say(describe_check(news))
            case Failed(UnsharedStorageError()) if not self._assignment.marker.is_file():
                raise UsageError(
                    f"{self._assignment.folder.location} was removed, or another run took it over."
                )
            case Failed(error):
                raise error

    def mind_silence(self) -> None:
        self._wait.still_for(str(self._pool))
        if time.monotonic() - self._checked_at > _QUIET_SECONDS:  # Nodes may have gone for good.
            self._checked_at = time.monotonic()
            require_room(self._pool, survey_cluster())

    def _show(self, news: Advanced) -> None:
        # Starting the display only now keeps the workers' start-up out of the time left.
        if self._progress is None:
            self._progress = self._display.enter_context(Progress("train", 100, "%", 100 * news.share))
        self._progress.update(100 * news.share, f"step {news.step:,}, {news.jobs_per_second:,.0f} jobs/s")

    def _count_in(self, worker: Started) -> None:
        self._hosts[worker.rank] = worker.host
        if len(self._hosts) < self._pool.workers:
            return
        if self._has_started:
            warn(f"A worker was lost. Going on from the checkpoint at step {worker.step:,}.")
        where = "" if self._pool.embedded else f" on {', '.join(sorted(set(self._hosts.values())))}"
        say(f"Started {self._pool}{where}.")
        self._hosts, self._has_started = {}, True
