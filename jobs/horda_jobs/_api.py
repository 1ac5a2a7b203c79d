"""The steps as Python functions that return DataFrames. Each imports its heavy parts itself."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

from horda import Instance, UsageError
from horda._for_batch import ReadOptions, options_from
from horda_jobs._benchmark.gaps import Gap
from horda_jobs._own.code import Code, pickled_code
from horda_jobs._runtime import UnfinishedJobError
from horda_jobs._runtime.session import Session

if TYPE_CHECKING:
    import pandas as pd

    from horda_jobs._store import Root

__all__ = ["UnfinishedJobError", "benchmark", "compare", "generate", "parent", "query", "sweep", "train"]

Place = str | os.PathLike[str]
"""A path or a URI."""


def generate(
    out: Place | None = None,
    *,
    recipe: Place | None = None,
    like: Place | Iterable[Place] = (),
    overwrite: bool = False,
    address: str | None = None,
    cpus: int | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Write labels, as ``horda-jobs generate`` does, and return each shard's file, rows and bytes.

    `options` are ``instances``, ``family``, ``wmax``, the keys of a recipe's ``[generate]`` table, and
    those of `horda.read` for the files of `like`.
    """
    import pandas as pd

    from horda_jobs import _steps

    options |= {"like": _texts(like), "reading": _take_reading(options)}
    with Session(address, cpus) as session:
        dataset = _steps.generate(session, _root(out), _text(recipe), overwrite, **options)
    rows = [(str(shard.location), shard.rows, shard.size) for shard in dataset.shards]
    return pd.DataFrame(rows, columns=["file", "rows", "bytes"])


def parent(parent_id: int, root: Place | None = None) -> Instance:
    """The instance that the labels with this ``parent_id`` were made from, in any round of a root.

    Their column ``job`` holds indices into it.
    """
    from horda_jobs._generate.job import parent_instance
    from horda_jobs._store import open_dataset
    from horda_jobs._store.schemas import LABELS

    return parent_instance(open_dataset(_root(root).location, LABELS), int(parent_id))


def train(
    out: Place | None = None,
    *,
    recipe: Place | None = None,
    data: Place | None = None,
    start_from: Place | None = None,
    overwrite: bool = False,
    address: str | None = None,
    cpus: int | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Train a model, as ``horda-jobs train`` does, and return its history.

    `options` are the keys of a recipe's ``[train]`` table.
    """
    from horda_jobs import _steps
    from horda_jobs._store.history import read_history

    options |= {"data": _text(data), "start_from": _text(start_from)}
    with Session(address, cpus) as session:
        _steps.train(session, root := _root(out), _text(recipe), overwrite, **options)
    return read_history(root.history).to_pandas()


def benchmark(
    out: Place | None = None,
    *,
    recipe: Place | None = None,
    methods: str | Iterable[str | Callable[..., Any]] | None = None,
    model: Place | Iterable[Place] = (),
    network: str | Iterable[str] = (),
    jobs: Place | Instance | Iterable[Place | Instance] = (),
    optima: Place | Iterable[Place] | None = None,
    overwrite: bool = False,
    address: str | None = None,
    cpus: int | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Compare methods, as ``horda-jobs benchmark`` does, and return a row for each method on each instance.

    `methods` may hold functions from an instance to an order. `options` are the keys of a recipe's
    ``[benchmark]`` table, and those of `horda.read` for the files of `jobs`. It also takes instances.
    """
    from horda_jobs import _steps

    reading = _take_reading(options)
    given = [jobs] if isinstance(jobs, str | os.PathLike | Instance) else jobs
    lists = [each if isinstance(each, Instance) else os.fspath(each) for each in given]
    functions: dict[str, Code] = {}
    if not isinstance(methods, str | None):
        methods = [_named(method, functions) for method in ([methods] if callable(methods) else methods)]
    options |= {"models": _texts(model), "jobs": lists, "methods": methods, "functions": functions}
    options |= {"optima": _texts(optima or ()), "networks": _texts(network)}
    with Session(address, cpus) as session:
        return _steps.benchmark(session, _root(out), _text(recipe), overwrite, reading=reading, **options)


def sweep(
    out: Place | None = None,
    *,
    vary: Mapping[str, Iterable[Any]],
    recipe: Place | None = None,
    data: Place | None = None,
    overwrite: bool = False,
    address: str | None = None,
    cpus: int | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Try lists of a recipe's values, as ``horda-jobs sweep`` does, and return the benchmark's results.

    `vary` is such as ``{"train.units": [16, 32]}``. `options` are the keys of a recipe's ``[train]`` table.
    """
    from horda_jobs._sweep import job

    axes = {key: _values(values) for key, values in vary.items()}
    with Session(address, cpus) as session:
        outcome = job.sweep(session, _root(out), _text(recipe), overwrite, axes, data=_text(data), **options)
    outcome.require_complete()
    return outcome.results


def compare(
    a: Place,
    b: Place,
    root: Place | Iterable[Place] | None = None,
    *,
    method: str | None = None,
    model: str | None = None,
    gap: Gap = "paper",
) -> "pd.Series":
    """Pair two methods, models or roots by instance, as ``horda-jobs compare`` does.

    The result has the keys of that command's JSON, among them ``mean_difference``, ``low``, ``high``,
    ``wins``, ``ties``, ``losses`` and ``p_value``. They are of `a`'s gap less `b`'s, and a win is `a`'s.
    """
    import pandas as pd

    from horda_jobs._benchmark import sides

    roots = [_root(place) for place in _texts(root or ())] or [_root(None)]
    return pd.Series(
        sides.compare(os.fspath(a), os.fspath(b), roots, method=method, model=model, gap=gap).record()
    )


def query(sql: str | None = None, root: Place | None = None) -> "pd.DataFrame":
    """Run SQL on the views ``labels``, ``results``, ``schedules`` and ``history``, or give an overview."""
    import pandas as pd

    from horda_jobs._query.views import answer

    with answer(_root(root), sql) as relation:
        return pd.DataFrame() if relation is None else relation.df()


def _named(method: str | Callable[..., Any], functions: dict[str, Code]) -> str:
    """A method's name. A function that no other process could import is added to `functions`."""
    if isinstance(method, str):
        return method
    if not getattr(method, "__name__", "").isidentifier():
        raise UsageError(f"Results need a name for each method, so make {method!r} a function with def.")
    module = method.__module__ or "__main__"
    name = f"{module}:{method.__name__}"
    if name in functions:
        raise UsageError(f"Two of the methods are called {name}.")
    if module == "__main__" or getattr(sys.modules.get(module), method.__name__, None) is not method:
        functions[name] = pickled_code(method)
    return name


def _values(values: Any) -> list[Any]:
    """One value or several, and NumPy's as Python's."""
    several = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
    return [
        each.item() if isinstance(each, np.generic) else each for each in (values if several else [values])
    ]


def _take_reading(options: dict[str, Any]) -> ReadOptions:
    """Remove the reader's options from `options`."""
    names = ["settings", *(field.name for field in fields(ReadOptions))]
    return options_from({name: options.pop(name) for name in names if name in options})


def _root(place: Place | None) -> "Root":
    from horda_jobs._store.root import DEFAULT_ROOT, ROOT_VARIABLE, Root

    return Root.parse(os.environ.get(ROOT_VARIABLE, DEFAULT_ROOT) if place is None else os.fspath(place))


def _text(place: Place | None) -> str | None:
    return None if place is None else os.fspath(place)


def _texts(places: Place | Iterable[Place]) -> list[str]:
    return [os.fspath(place) for place in ([places] if isinstance(places, str | os.PathLike) else places)]
