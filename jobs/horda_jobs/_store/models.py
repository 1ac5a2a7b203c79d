"""Finding the models that ``--model`` names."""

import io
from collections.abc import Sequence
from pathlib import PurePosixPath

from horda import Model, UsageError
from horda._shared.terminal import say
from horda_jobs._store.location import Location
from horda_jobs._store.root import MODEL_FILE, Root

SHIPPED = "shipped"
TRAINED = "trained"


def choose_models(wanted: Sequence[str], root: Root) -> dict[str, Model]:
    """The models by the names that results give them, and a line to say what each is.

    With none wanted, that is the model trained in `root` if there is one, and else the shipped.
    """
    if wanted:
        files = [None if text == SHIPPED else _model_file(Location.parse(text)) for text in wanted]
    else:
        files = [root.model_file if root.model_file.is_file() else None]
    models: dict[str, Model] = {}
    for file in files:
        model = Model.shipped() if file is None else read_model(file)
        name = _name(file, root)
        if name in models and models[name].fingerprint != model.fingerprint:
            name = f"{name}-{model.fingerprint}"
        models[name] = model
        say(f"Model `{name}`: {file or 'the one that comes with Horda'} (fingerprint {model.fingerprint}).")
    return models


def read_model(file: Location) -> Model:
    """Load a model from any storage."""
    try:
        return Model.load(io.BytesIO(file.read_bytes()))
    except UsageError as error:
        raise UsageError(f"{file}: {error}") from None


def _model_file(location: Location) -> Location:
    """Accept the file, the folder that holds it, or the root that it was trained in."""
    for file in (location, location / MODEL_FILE, Root(location).model_file):
        if file.is_file():
            return file
    raise UsageError(f"There is no model at {location}. Give a model file, a root with one, or `{SHIPPED}`.")


def _name(file: Location | None, root: Root) -> str:
    """Name a model after the nearest part of its path that tells it from others."""
    if file is None:
        return SHIPPED
    if file.path == root.model_file.path:
        return TRAINED
    path = PurePosixPath(file.path)
    return next((part for part in (path.stem, *reversed(path.parent.parts)) if part != "model"), path.stem)
