"""The subcommands generate, train and benchmark."""

from typing import Annotated, Any

import typer

from horda._for_batch import ReadOptions, with_reader_flags
from horda.methods import NAMES
from horda_jobs._cli import options
from horda_jobs._cli.options import option
from horda_jobs._runtime.session import Session
from horda_jobs._store import Root
from horda_jobs._store.root import DEFAULT_ROOT


@with_reader_flags
@options.with_ray_flags
def generate(
    reading: ReadOptions,
    recipe: options.RecipeName = None,
    out: options.Out = DEFAULT_ROOT,
    shards: options.Shards = None,
    seed: Annotated[int | None, option("--seed", "N", "Another seed gives other instances.")] = None,
    instances: Annotated[
        int | None, option("--instances", "N", "Parent instances in all, in the recipe's proportions.", min=1)
    ] = None,
    family: options.FamilyFlag = None,
    wmax: Annotated[
        int | None,
        option("--wmax", "N", "Give the jobs weights from 1 to N, by default for the recipe weighted."),
    ] = None,
    like: Annotated[
        list[str] | None,
        option(
            "--like",
            "FILE_OR_DIR",
            "Draw instances that resemble these job lists, by default for the recipe tune. May be repeated.",
        ),
    ] = None,
    overwrite: options.Overwrite = False,
    *,
    session: Session,
) -> None:
    """Solve random instances and write labels to DIR/labels.

    The options from --format on are for the files of --like.
    """
    from horda_jobs import _steps

    keys: dict[str, Any] = {
        "instances": instances,
        "family": family,
        "wmax": wmax,
        "shards": shards,
        "seed": seed,
    }
    with session:
        _steps.generate(session, Root.parse(out), recipe, overwrite, like=like or [], reading=reading, **keys)


@options.with_ray_flags
def train(
    recipe: options.RecipeName = None,
    out: options.Out = DEFAULT_ROOT,
    data: Annotated[
        str | None, option("--data", "DIR", "The labels, or the root that holds them. Without it: --out.")
    ] = None,
    start_from: Annotated[
        str | None,
        option("--start-from", "MODEL", "Go on training a model file, a root with one, or `shipped`."),
    ] = None,
    network: Annotated[
        str | None,
        option("--network", "FILE.py:FUNCTION", "Train the Keras model that this function builds."),
    ] = None,
    workers: options.Workers = None,
    minutes: options.Minutes = None,
    steps: options.Steps = None,
    seed: Annotated[int | None, option("--seed", "N", "Seed of the first weights and the batches.")] = None,
    seeds: options.Seeds = None,
    rounds: options.RoundsFlag = None,
    device: options.Device = None,
    overwrite: options.Overwrite = False,
    *,
    session: Session,
) -> None:
    """Train on the labels and write DIR/model/model.npz."""
    from horda_jobs import _steps

    keys: dict[str, Any] = {"minutes": minutes, "steps": steps, "seed": seed, "seeds": seeds}
    keys |= {"rounds": rounds, "start_from": start_from, "workers": workers, "device": device}
    keys |= {"network": network}
    with session:
        _steps.train(session, Root.parse(out), recipe, overwrite, data=data, **keys)


@with_reader_flags
@options.with_ray_flags
def benchmark(
    reading: ReadOptions,
    recipe: options.RecipeName = None,
    out: options.Out = DEFAULT_ROOT,
    model: Annotated[
        list[str] | None,
        option(
            "--model",
            "MODEL",
            "A model file, a root with one, `shipped`, or a FILE.py:FUNCTION that builds a Keras model with "
            "its weights. Repeat it to compare models. "
            "Without it: the model trained in DIR, or else the shipped one.",
        ),
    ] = None,
    network: Annotated[
        list[str] | None,
        option(
            "--network", "FILE.py:FUNCTION", "The network that a model was trained with. May be repeated."
        ),
    ] = None,
    each_seed: Annotated[
        bool | None,
        typer.Option(
            "--each-seed/--no-each-seed", help="Also run each seed's network, for a table over seeds."
        ),
    ] = None,
    untrained: Annotated[
        bool | None,
        typer.Option("--untrained/--no-untrained", help="Also run the model with all its weights at zero."),
    ] = None,
    before_tuning: Annotated[
        bool | None,
        typer.Option(
            "--before-tuning/--no-before-tuning",
            help="Also run the shipped model if the model was tuned from it, and say whether tuning helped.",
        ),
    ] = None,
    jobs: Annotated[
        list[str] | None,
        option("--jobs", "FILE_OR_DIR", "Job lists to run on, in place of the grid. May be repeated."),
    ] = None,
    optima: Annotated[
        list[str] | None,
        option(
            "--optima",
            "FILE",
            "Published optima: a number for each list, as in wtopt40.txt. "
            "Give one file, or one for each file of --jobs.",
        ),
    ] = None,
    n: options.SizesFlag = None,
    pmax: options.Pmax = None,
    rdd: options.Rdd = None,
    tf: options.Tf = None,
    family: options.FamilyFlag = None,
    wmax: Annotated[
        int | None,
        option(
            "--wmax", "N", "Give the jobs weights from 1 to N, and compare methods for weighted tardiness."
        ),
    ] = None,
    instances: options.CellInstances = None,
    methods: Annotated[
        str | None,
        option(
            "--methods",
            "LIST",
            f"Any of {', '.join(NAMES)}, with commas. NAME+polish adds local search, "
            "and NAME@10 sets a limit of 10 seconds. Your own are FILE.py:FUNCTION or MODULE:FUNCTION, "
            "with regressor= in front for one that guides horda.",
        ),
    ] = None,
    seed: Annotated[int | None, option("--seed", "N", "Another seed gives other instances.")] = None,
    decomposition: Annotated[
        str | None,
        option(
            "--decomposition",
            "LIST",
            "shorter, edd or spt to solve with; several are compared. Without it: the model's own.",
        ),
    ] = None,
    optimum_time_limit: Annotated[
        float | None,
        option(
            "--optimum-time-limit",
            "S",
            "Seconds for proving each optimum. Without a proof, gaps are taken to a lower bound.",
        ),
    ] = None,
    memory_limit: options.MemoryLimit = None,
    gap: options.GapKind = "paper",
    overwrite: options.Overwrite = False,
    *,
    session: Session,
) -> None:
    """Compare methods with proven optima or bounds, in DIR/results.

    Prints the mean gap with its 95% interval, the optima reached and the mean CPU time, by size and method.
    With more methods or models than before, it runs only those. The options from --format on are for the
    files of --jobs.
    """
    from horda_jobs import _steps
    from horda_jobs._benchmark.tables import benchmark_tables

    keys: dict[str, Any] = {"n": n, "pmax": pmax, "rdd": rdd, "tf": tf, "family": family, "wmax": wmax}
    keys |= {"instances": instances, "seed": seed, "methods": methods, "decomposition": decomposition}
    keys |= {"optimum_time_limit": optimum_time_limit, "memory_limit": memory_limit, "untrained": untrained}
    keys |= {"models": model or [], "jobs": jobs or [], "reading": reading}
    keys |= {"optima": optima or [], "before_tuning": before_tuning, "each_seed": each_seed}
    keys |= {"networks": network or []}
    with session:
        print(benchmark_tables(_steps.benchmark(session, Root.parse(out), recipe, overwrite, **keys), gap))
