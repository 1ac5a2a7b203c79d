"""Finding the models that ``--model`` names."""

import io
import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from horda import Design, Instance, Model, UsageError
from horda._for_batch import Features, features_of, problem_for, require_guide_fits, say, shipped_model, warn
from horda._for_batch import untrained as with_zeros
from horda_jobs._own.model import OwnModel
from horda_jobs._own.network import OwnNetwork
from horda_jobs._store.location import Location
from horda_jobs._store.manifest import recorded_settings
from horda_jobs._store.root import MODEL_FILE, Root
from horda_jobs._store.schemas import Format

SHIPPED = "shipped"
TRAINED, UNTRAINED = "trained", "untrained"
SEED_MARK = "-seed-"
"""Models named ``NAME-seed-K`` are the seeds of NAME."""

Wanted = str | Location | OwnModel
"""What the user typed, a model's file, or a network that runs as it is built."""


def choose_models(
    wanted: Sequence[Wanted],
    root: Root,
    resuming: Format | None,
    features: Features,
    *,
    networks: Sequence[OwnNetwork] = (),
    untrained: bool = False,
    each_seed: bool = False,
) -> dict[str, Model]:
    """The models by the names that results give them, and a line to say what each is.

    With none wanted, that is the model trained in `root` if it is for the problem, and else the shipped.
    `untrained` adds the first one's design with all weights at zero, and `each_seed` the seeds of each.
    All must suit the `features`. One for a network of the user's needs that among the `networks`.
    """
    problem = problem_for(features)
    if wanted:
        files = [find_model(each) if isinstance(each, str) else each for each in wanted]
    else:
        is_trained = root.model_file.is_file() and read_model(root.model_file).design.problem == problem.name
        files = [root.model_file if is_trained else None]
    models: dict[str, Model] = {}
    recorded = _recorded_models(root, resuming)
    for file in files:
        if isinstance(file, OwnModel):
            _add(models, file.network.name, file, "as its function builds it")
        elif file is None and (earlier := _earlier_shipped(recorded.get(SHIPPED))):
            _add(models, SHIPPED, earlier, "the one that came with Horda when this job began")
        else:
            model = _runnable(file, problem.name if problem.guide else Design.problem, networks)
            require_guide_fits(model.design.problem, features)
            name = _name(file)
            if file and file.path == root.model_file.path:
                # The root's own model keeps the name that the job began with, however it is asked for.
                names = [name, TRAINED] if wanted else [TRAINED, name]
                name = next((each for each in names if recorded.get(each) == model.fingerprint), names[0])
            name = _add(models, name, model, str(file or "the one that comes with Horda"))
            if each_seed and file:
                _add_seeds(models, name, file, networks)
    if untrained:
        first = next(iter(models.values()))
        _add(models, UNTRAINED, with_zeros(first.design), "the same network with all weights at zero")
    return models


def _runnable(file: Location | None, problem: str, networks: Sequence[OwnNetwork]) -> Model:
    model = read_model(file, problem)
    return model.with_code(networks, file) if isinstance(model, OwnModel) else model


def seed_file(model_file: Location, seed: int) -> Location:
    """Where training keeps one seed's network."""
    return model_file.parent / f"seed-{seed}.npz"


def seed_files(model_file: Location) -> dict[int, Location]:
    """Those that are there, by seed."""
    found = (re.fullmatch(r"seed-(\d+)\.npz", name) for name in model_file.parent.files())
    return {seed: seed_file(model_file, seed) for seed in sorted(int(match[1]) for match in found if match)}


def _add_seeds(models: dict[str, Model], name: str, file: Location, networks: Sequence[OwnNetwork]) -> None:
    """Add the networks that the model `name` was the best of, if there were several."""
    if (seeds := models[name].provenance.get("train", {}).get("seeds", 1)) == 1:
        return
    found = seed_files(file) if file.name == MODEL_FILE else {}
    if len(found) != seeds:
        warn(f"{file} is one of {seeds} seeds, and {len(found)} of their networks are kept with it.")
    for seed, its_file in found.items():
        model = _runnable(its_file, models[name].design.problem, networks)
        _add(models, f"{name}{SEED_MARK}{seed}", model, str(its_file))


def model_for(instance: Instance, name: str | None, model: Model | None) -> Model | None:
    """Among lists of several problems, `shipped` is each one's own."""
    is_other = model and name == SHIPPED and model.design.problem != problem_for(features_of(instance)).name
    return None if is_other else model


def add_model_before_tuning(models: dict[str, Model]) -> None:
    """Add the shipped model, if the first of the `models` was tuned from it."""
    first = next(iter(models.values()))
    start = first.provenance.get("start_from")
    if start is None or start in [model.fingerprint for model in models.values()]:
        return
    shipped = _earlier_shipped(start) or shipped_model(first.design.problem)
    if shipped.fingerprint == start:
        _add(models, SHIPPED, shipped, "the one that tuning started from")


def _recorded_models(root: Root, resuming: Format | None) -> dict[str, str]:
    """The fingerprints by name of those that the job began with."""
    settings = recorded_settings(root.location, resuming)
    return settings.get("models", {settings.get("model"): settings.get("model_fingerprint")})


def _earlier_shipped(fingerprint: str | None) -> Model | None:
    """The model of an earlier release that has this fingerprint."""
    files = sorted(Path(__file__).parent.glob("shipped-*.npz")) if fingerprint else []
    return next((model for model in map(Model.load, files) if model.fingerprint == fingerprint), None)


def _add(models: dict[str, Model], name: str, model: Model, origin: str) -> str:
    if name in models and models[name].fingerprint != model.fingerprint:
        name = f"{name}-{model.fingerprint}"
    models[name] = model
    say(f"Model `{name}`: {origin} (fingerprint {model.fingerprint}).")
    return name


def read_model(file: Location | None, problem: str = Design.problem) -> Model:
    """Load a model from any storage, or the one that is shipped for the `problem`."""
    if file is None:
        return shipped_model(problem)
    try:
        return OwnModel.load(io.BytesIO(file.read_bytes()))
    except UsageError as error:
        raise UsageError(f"{file}: {error}") from None


def find_model(text: str) -> Location | None:
    """Accept the file, its folder, or the root that it was trained in. None is the shipped model."""
    if text == SHIPPED:
        return None
    location = Location.parse(text)
    for file in (location, location / MODEL_FILE, Root(location).model_file):
        if file.is_file():
            return file
    raise UsageError(f"There is no model at {location}. Give a model file, a root with one, or `{SHIPPED}`.")


def _name(file: Location | None) -> str:
    """Name a model after the nearest part of its path that tells it from others."""
    if file is None:
        return SHIPPED
    path = PurePosixPath(file.path)
    return next((part for part in (path.stem, *reversed(path.parent.parts)) if part != "model"), path.stem)
