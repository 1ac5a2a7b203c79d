"""The training job, as the driver runs it."""

from collections.abc import Iterator
from contextlib import contextmanager

from horda import UsageError, precompile
from horda._output.terminal import say, warn
from horda_jobs._runtime.nodes import survey_cluster
from horda_jobs._runtime.progress import clock
from horda_jobs._runtime.session import Session
from horda_jobs._runtime.sharing import require_visible_everywhere, shared_storage
from horda_jobs._store import Dataset, Location, Root, open_dataset
from horda_jobs._store.claim import exclusive_use
from horda_jobs._store.schemas import LABELS
from horda_jobs._train.capacity import choose_pool
from horda_jobs._train.data.labels import RowGroup, list_row_groups
from horda_jobs._train.gpus import UnusableGpuError, require_usable_gpu
from horda_jobs._train.messages import Assignment, WorkerPool
from horda_jobs._train.origin import Origin, find_origin
from horda_jobs._train.progress.checkpoint import Checkpoint, Position
from horda_jobs._train.progress.folder import ModelFolder
from horda_jobs._train.progress.validation import solve_optima, validation_set
from horda_jobs._train.settings import TrainSettings
from horda_jobs._train.supervisor import supervisor
from horda_jobs._train.watch import describe_check, follow


def train(
    settings: TrainSettings,
    session: Session,
    data: Location,
    root: Root,
    *,
    recipe: str,
    overwrite: bool = False,
) -> None:
    """Train on the labels in `data` and write `root`'s model. Repeating it goes on where it stopped."""
    labels = open_dataset(data, LABELS)
    if labels.warning:
        warn(labels.warning)
    folder, origin = ModelFolder(root), find_origin(settings, labels, root)
    with exclusive_use(folder.location):
        earlier = None if overwrite else folder.earlier_run(origin.identity(settings))
        if earlier and earlier.position.seed == settings.seed + settings.seeds:
            say(f"Training in {folder.location} is complete already.")
        else:
            try:
                _fit_on_what_works(settings, session, origin, folder, earlier)
            except KeyboardInterrupt:
                again = "Repeat the command without --overwrite" if overwrite else "Repeat the command"
                say(f"Interrupted. The last checkpoint is kept. {again} to go on.")
                raise
        finished = folder.load()
        folder.publish(finished, {"recipe": recipe} | origin.provenance() | finished.identity)
    say(f"Wrote {folder.model_file} from {describe_check(finished.best_check)}.")


def require_hardware(settings: TrainSettings, session: Session) -> None:
    """Refuse now, before hours go into labels, a GPU that was insisted on and cannot be had."""
    if settings.device == "gpu":
        session.start()
        with _advising_cpus():
            _usable_pool(settings, session)


def _usable_pool(settings: TrainSettings, session: Session) -> WorkerPool:
    pool = choose_pool(settings, survey_cluster(session.embedded), session.embedded)
    if pool.gpu:
        require_usable_gpu()
    return pool


@contextmanager
def _advising_cpus() -> Iterator[None]:
    try:
        yield
    except UnusableGpuError as error:
        raise UsageError(f"{error} Train with --device cpu instead.") from None


def _fit_on_what_works(
    settings: TrainSettings, session: Session, origin: Origin, folder: ModelFolder, start: Checkpoint | None
) -> None:
    with _advising_cpus():
        try:
            _fit(settings, session, origin, folder, start)
        except UnusableGpuError as error:
            if settings.device == "gpu":
                raise
            warn(f"{error} Training on CPUs instead.")
            _fit(
                settings.model_copy(update={"device": "cpu"}),
                session,
                origin,
                folder,
                start and folder.load(),
            )


def _fit(
    settings: TrainSettings, session: Session, origin: Origin, folder: ModelFolder, start: Checkpoint | None
) -> None:
    labels, groups = origin.labels.location, _usable_row_groups(settings, origin.labels)
    session.start()
    session.compile_ahead(lambda: precompile("exact", "horda"))
    pool = _usable_pool(settings, session)
    require_visible_everywhere(groups[0].shard, labels)
    with shared_storage(folder.location) as marker, supervisor() as actor:
        folder.location.delete_scratch_files(keep=marker)
        if start is None:
            optima = solve_optima(validation_set(settings.validation, origin.patterns), session.embedded)
            start = Checkpoint(origin.identity(settings), optima, Position(settings.seed))
            folder.begin(start)
        else:
            at = start.position
            say(f"Resuming seed {at.seed} at step {at.step:,}, after {clock(at.seconds)} of training.")
        follow(
            actor, Assignment(settings, pool, labels, groups, folder, marker, origin.patterns, origin.model)
        )


def _usable_row_groups(settings: TrainSettings, labels: Dataset) -> list[RowGroup]:
    groups = list_row_groups(labels)
    if settings.design.reads_drafts and not all(group.has_drafts for group in groups):
        raise UsageError(
            f'features = "near-ties" needs labels made with generator = "drafts", and those in '
            f"{labels.location} are not. Generate such labels, or train with another recipe."
        )
    if settings.compares_siblings and not any(group.has_siblings for group in groups):
        raise UsageError(
            f'loss = "siblings" needs labels made with generator = "siblings", and those in '
            f'{labels.location} are not. Generate such labels, or train with loss = "squared".'
        )
    return groups
