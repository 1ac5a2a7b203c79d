"""The training job, as the driver runs it."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from horda import UsageError
from horda._for_batch import DECISION_COLUMNS, guide_of, input_of, precompile_for, problem_named, say, warn
from horda_jobs._generate.job import round_job
from horda_jobs._own.model import OwnModel
from horda_jobs._own.probe import require_buildable
from horda_jobs._runtime.nodes import survey_cluster
from horda_jobs._runtime.progress import clock
from horda_jobs._runtime.runner import run_job
from horda_jobs._runtime.session import Session, is_embedded
from horda_jobs._runtime.sharing import require_visible_everywhere, shared_storage
from horda_jobs._store import Dataset, Location, Root, open_dataset
from horda_jobs._store.claim import exclusive_use
from horda_jobs._store.schemas import LABELS
from horda_jobs._train.capacity import choose_pool
from horda_jobs._train.data.labels import list_row_groups
from horda_jobs._train.gpus import UnusableGpuError, require_usable_gpu
from horda_jobs._train.messages import Assignment, WorkerPool
from horda_jobs._train.origin import LATER_LABELS, Origin, find_origin, own_network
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
    train_from(settings, session, find_origin(settings, labels, root), root, recipe, overwrite)


def train_from(
    settings: TrainSettings, session: Session, origin: Origin, root: Root, recipe: str, overwrite: bool
) -> None:
    """The same once all that it begins with is found, which needs the user's working folder."""
    if settings.rounds > 1 and not overwrite and is_trained(settings, origin, root):
        say(f"Training in {root.model} is complete already.")
        return
    for number in range(1, settings.rounds + 1):
        if settings.rounds > 1:
            say(f"Round {number} of {settings.rounds}.")
        if number > 1:
            job = round_job(origin.labels, number, origin.leader, root.round(number).labels)
            later = run_job(job, session, overwrite=overwrite)
            origin = origin._replace(later_labels=(*origin.later_labels, later))
        its_root = root if number == settings.rounds else root.round(number)
        finished = _train_round(settings, session, origin, its_root, recipe, overwrite)
        origin = origin._replace(last_round=finished)


def is_trained(settings: TrainSettings, origin: Origin, root: Root) -> bool:
    """Whether the last round's model is there. Another run's is refused now, and not hours later."""
    identity, folder = origin.identity(settings), ModelFolder(root)
    if folder.checkpoint_file.is_file() and (later := folder.load().identity.get(LATER_LABELS)):
        identity[LATER_LABELS] = later
    return folder.model_file.is_file() & (folder.earlier_run(identity) is not None)


def _train_round(
    settings: TrainSettings, session: Session, origin: Origin, root: Root, recipe: str, overwrite: bool
) -> Checkpoint:
    folder = ModelFolder(root)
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
    return finished


def require_trainable(runs: Sequence[TrainSettings], session: Session) -> None:
    """Refuse now, before hours go into labels, a network that cannot be built or a GPU that cannot be had."""
    own = [OwnModel(network, each.design) for each in runs if (network := own_network(each))]
    require_buildable(own, session)
    if insisting := next((each for each in runs if each.device == "gpu"), None):
        session.start()
        with _advising_cpus():
            _usable_pool(insisting)


def _usable_pool(settings: TrainSettings) -> WorkerPool:
    pool = choose_pool(settings, survey_cluster(), is_embedded())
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
    _require_columns(settings, origin.labels)
    labels, groups = origin.labels.location, list_row_groups(origin.labels, *origin.later_labels)
    session.start()
    session.compile_ahead(
        lambda: precompile_for(problem_named(settings.problem).features, ["exact", "horda"])
    )
    pool = _usable_pool(settings)
    require_visible_everywhere(groups[0].shard, labels)
    with shared_storage(folder.location) as marker, supervisor() as actor:
        folder.location.delete_scratch_files(keep=marker)
        if start is None:
            cases, before = validation_set(settings.validation, origin.patterns), origin.last_round
            optima = before.optima if before else solve_optima(cases, settings.problem)
            start = Checkpoint(origin.identity(settings), optima, Position(settings.seed))
            folder.begin(start)
        else:
            at = start.position
            say(f"Resuming seed {at.seed} at step {at.step:,}, after {clock(at.seconds)} of training.")
        beginnings = origin.patterns, origin.first_weights, origin.network
        follow(actor, Assignment(settings, pool, labels, groups, folder, marker, *beginnings))


def _require_columns(settings: TrainSettings, labels: Dataset) -> None:
    """Refuse labels of another problem, and ones that lack what the features or the loss are made from."""
    design, made_by = settings.design, labels.manifest.settings["generator"]
    for key, columns in (
        ("problem", ()),
        ("features", input_of(design).columns),
        ("loss", DECISION_COLUMNS if settings.compares_siblings else ()),
    ):
        able = [
            name for name, each in guide_of(design).generators.items() if set(columns) <= set(each.columns)
        ]
        if made_by not in able:
            raise UsageError(
                f'{key} = "{getattr(settings, key)}" needs labels made with generator = '
                f"{' or '.join(map(json.dumps, able))}, and those in {labels.location} are by "
                f'"{made_by}". Generate such labels, or train with another {key}.'
            )
