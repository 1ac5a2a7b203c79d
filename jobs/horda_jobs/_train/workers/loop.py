"""The training loop that every worker runs, in step with the others."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from horda import UsageError
from horda._for_batch import output_of
from horda_jobs._runtime.sharing import require_visible
from horda_jobs._train.data.batches import Batch
from horda_jobs._train.data.packing import pack, pad
from horda_jobs._train.data.stream import Cursor, prefetched, training_batches, validation_batches
from horda_jobs._train.messages import Advanced, Assignment, News
from horda_jobs._train.network.learner import Learner
from horda_jobs._train.progress import budget
from horda_jobs._train.progress.checkpoint import Check, Checkpoint, Position
from horda_jobs._train.progress.validation import share_of_gap, validation_set
from horda_jobs._train.workers.peers import Peers

_SECONDS_BETWEEN_CHECKPOINTS = 60.0
_SECONDS_BETWEEN_NEWS = 0.5


class _Tally(NamedTuple):
    """What travels with each gradient. As all workers get the same sums, they decide alike."""

    loss: float
    jobs: float
    seconds: float
    """How long the step before took: this one's end is not known yet."""
    compiled: float


class Loop:
    """Trains each remaining seed from `checkpoint` on. `tell` takes news for the driver."""

    def __init__(
        self, assignment: Assignment, peers: Peers, checkpoint: Checkpoint, tell: Callable[[News], None]
    ) -> None:
        self.learner = Learner(assignment.settings, packed=not assignment.pool.gpu, own=assignment.network)
        self._assignment, self._settings = assignment, assignment.settings
        self._peers, self._checkpoint, self._tell = peers, checkpoint, tell
        self._mine = slice(peers.rank, None, peers.count)
        self._lay_out = pad if assignment.pool.gpu else pack
        self._held_out = validation_batches(assignment.groups, assignment.settings, self._lay_out)[self._mine]
        self._cases = validation_set(assignment.settings.validation, assignment.patterns)
        self._shapes: set[tuple[int, ...]] = set()
        self._last_step_seconds = self._jobs_since_news = 0.0
        self._saved_at = self._told_at = checkpoint.position.seconds

    def run(self) -> None:
        """Train until every seed's budget is spent."""
        while (position := self._checkpoint.position).seed in self._settings.all_seeds:
            self._train_seed(position)
            self._checkpoint.position, self._checkpoint.state = Position(position.seed + 1), []
            self._saved_at = self._told_at = 0.0
            self._save()

    def _train_seed(self, position: Position) -> None:
        peers, settings, first = self._peers, self._settings, self._assignment.first_model
        self.learner.restore(
            self._checkpoint.state or peers.from_first(lambda: self.learner.fresh_state(position.seed, first))
        )
        cursors = position.cursors
        start = Cursor(*cursors[peers.rank % len(cursors)]) if cursors else Cursor()
        batches = training_batches(
            self._assignment.groups, settings, position.seed, peers.rank, peers.count, start, self._lay_out
        )
        if self._assignment.pool.gpu:  # On a CPU, the thread would only take turns with the step.
            batches = prefetched(batches)
        while position.checks < settings.validation.checks:
            began = time.monotonic()
            batch, cursor = next(batches)
            if (
                not self._checkpoint.history
                and not position.step
                and (first or output_of(settings.design).good_untrained)
            ):
                self._check_the_start(batch, position)
            timed = self._step(batch, position)
            self._last_step_seconds = (time.monotonic() - began) * timed
            self._tell_progress(position)
            # The margin keeps rounding from putting a check one step late.
            checks_due = int(budget.spent(settings, position) * settings.validation.checks + 1e-9)
            if checks_due > position.checks:
                self._check(position, checks_due)
            elif position.seconds - self._saved_at < _SECONDS_BETWEEN_CHECKPOINTS:
                continue
            position.cursors, self._checkpoint.state = peers.gather(cursor), self.learner.state()
            self._saved_at = position.seconds
            self._save()

    def _step(self, batch: Batch, position: Position) -> bool:
        """Take one step together. Return whether its time counts, which compiling does not."""
        shape = batch.sequences.carry.shape if self.learner.network.packed else ()
        loss, gradient = self.learner.gradient(batch)
        mine = _Tally(loss, len(batch.sequences.rows), self._last_step_seconds, shape not in self._shapes)
        self._shapes.add(shape)
        mean = self._peers.sum(np.concatenate([mine, gradient])) / self._peers.count
        if not np.isfinite(mean).all():
            raise UsageError(f"Training diverged at step {position.step + 1:,}. Lower train.learning_rate.")
        tally = _Tally(*mean[: len(mine)].tolist())
        self.learner.apply(
            mean[len(mine) :].astype(np.float32), budget.learning_rate(self._settings, position)
        )
        position.step += 1
        position.seconds += tally.seconds
        position.loss_sum += tally.loss
        position.loss_steps += 1
        self._jobs_since_news += tally.jobs * self._peers.count
        return not tally.compiled

    def _tell_progress(self, position: Position) -> None:
        if (seconds := position.seconds - self._told_at) >= _SECONDS_BETWEEN_NEWS:
            share = budget.spent_in_all(self._settings, position)
            self._tell(Advanced(share, position.step, self._jobs_since_news / seconds))
            self._told_at, self._jobs_since_news = position.seconds, 0.0

    def _check_the_start(self, batch: Batch, position: Position) -> None:
        """The first network is a good guide already, so a trained one is kept only if it does better."""
        position.loss_sum = float(self._peers.sum([self.learner.loss(batch)])[0])
        position.loss_steps = self._peers.count
        self._check(position, 0)

    def _check(self, position: Position, checks: int) -> None:
        """Validate, each worker its part, and keep the network if none so far is better."""
        checkpoint, model = self._checkpoint, self.learner.network.export()
        gap = share_of_gap(model, self._cases, checkpoint.optima, self._mine)
        mine = [gap, sum(map(self.learner.loss, self._held_out)), len(self._held_out)]
        gap, loss, batches = self._peers.sum(mine).tolist()
        check = Check(
            position.seed,
            position.step,
            position.seconds,
            training_loss=position.loss_sum / position.loss_steps,
            validation_loss=loss / batches if batches else None,
            validation_gap_percent=gap,
        )
        checkpoint.note(check, model, self._settings.all_seeds)
        position.checks, position.loss_sum, position.loss_steps = checks, 0.0, 0
        self._tell(check)

    def _save(self) -> None:
        if self._peers.rank == 0:
            # A later run removes the marker, and this one must not write over its work.
            require_visible(self._assignment.marker, self._assignment.folder.location)
            self._assignment.folder.save(self._checkpoint)
