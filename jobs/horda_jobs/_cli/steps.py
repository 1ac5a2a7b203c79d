"""The subcommands generate, train and benchmark."""

from typing import Any

import click

from horda._for_batch import ReadOptions, option, with_reader_flags
from horda.methods import NAMES
from horda_jobs._benchmark.gaps import Gap
from horda_jobs._cli import options
from horda_jobs._runtime.session import Session
from horda_jobs._store import Root


@click.command
@options.recipe_name
@options.out
@options.shards
@option("--seed", "N", "Another seed gives other instances.", type=int)
@option(
    "--instances", "N", "Parent instances in all, in the recipe's proportions.", type=click.IntRange(min=1)
)
@options.family
@option("--wmax", "N", "Give the jobs weights from 1 to N, by default for the recipe weighted.", type=int)
@option(
    "--like",
    "FILE_OR_DIR",
    "Draw instances that resemble these job lists, by default for the recipe tune. May be repeated.",
    multiple=True,
)
@options.overwrite
@options.with_ray_flags
@with_reader_flags
def generate(
    reading: ReadOptions,
    recipe: str | None,
    out: str,
    shards: int | None,
    seed: int | None,
    instances: int | None,
    family: str | None,
    wmax: int | None,
    like: tuple[str, ...],
    overwrite: bool,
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
        _steps.generate(session, Root.parse(out), recipe, overwrite, like=like, reading=reading, **keys)


@click.command
@options.recipe_name
@options.out
@option("--data", "DIR", "The labels, or the root that holds them. Without it: --out.")
@option("--start-from", "MODEL", "Go on training a model file, a root with one, or `shipped`.")
@option("--network", "FILE.py:FUNCTION", "Train the Keras model that this function builds.")
@options.workers
@options.minutes
@options.steps
@option("--seed", "N", "Seed of the first weights and the batches.", type=int)
@options.seeds
@options.rounds
@options.device
@options.overwrite
@options.with_ray_flags
def train(
    recipe: str | None,
    out: str,
    data: str | None,
    start_from: str | None,
    network: str | None,
    workers: int | None,
    minutes: float | None,
    steps: int | None,
    seed: int | None,
    seeds: int | None,
    rounds: int | None,
    device: str | None,
    overwrite: bool,
    session: Session,
) -> None:
    """Train on the labels and write DIR/model/model.npz."""
    from horda_jobs import _steps

    keys: dict[str, Any] = {"minutes": minutes, "steps": steps, "seed": seed, "seeds": seeds}
    keys |= {"rounds": rounds, "start_from": start_from, "workers": workers, "device": device}
    keys |= {"network": network}
    with session:
        _steps.train(session, Root.parse(out), recipe, overwrite, data=data, **keys)


@click.command
@options.recipe_name
@options.out
@option(
    "--model",
    "MODEL",
    "A model file, a root with one, `shipped`, or a FILE.py:FUNCTION that builds a Keras model with "
    "its weights. Repeat it to compare models. "
    "Without it: the model trained in DIR, or else the shipped one.",
    multiple=True,
)
@option(
    "--network",
    "FILE.py:FUNCTION",
    "The network that a model was trained with. May be repeated.",
    multiple=True,
)
@click.option(
    "--each-seed/--no-each-seed", default=None, help="Also run each seed's network, for a table over seeds."
)
@click.option(
    "--untrained/--no-untrained", default=None, help="Also run the model with all its weights at zero."
)
@click.option(
    "--before-tuning/--no-before-tuning",
    default=None,
    help="Also run the shipped model if the model was tuned from it, and say whether tuning helped.",
)
@option("--jobs", "FILE_OR_DIR", "Job lists to run on, in place of the grid. May be repeated.", multiple=True)
@option(
    "--optima",
    "FILE",
    "Published optima: a number for each list, as in wtopt40.txt. "
    "Give one file, or one for each file of --jobs.",
    multiple=True,
)
@options.sizes
@options.pmax
@options.rdd
@options.tf
@options.family
@option(
    "--wmax", "N", "Give the jobs weights from 1 to N, and compare methods for weighted tardiness.", type=int
)
@options.cell_instances
@option(
    "--methods",
    "LIST",
    f"Any of {', '.join(NAMES)} and cp-sat, with commas. NAME+polish adds local search, "
    "horda+passes=8 samples its choices, and NAME@10 sets a limit of 10 seconds. "
    "Your own are FILE.py:FUNCTION or MODULE:FUNCTION, "
    "with regressor= in front for one that guides horda.",
)
@option("--seed", "N", "Another seed gives other instances.", type=int)
@option("--solver-seeds", "N", "Repeat each method that draws random numbers with so many seeds.", type=int)
@option(
    "--decomposition",
    "LIST",
    "shorter, edd or spt to solve with; several are compared. Without it: the model's own.",
)
@option(
    "--optimum-time-limit",
    "S",
    "Seconds for proving each optimum. Without a proof, gaps are taken to a lower bound.",
    type=float,
)
@options.memory_limit
@options.gap_kind
@options.overwrite
@options.with_ray_flags
@with_reader_flags
def benchmark(
    reading: ReadOptions,
    recipe: str | None,
    out: str,
    model: tuple[str, ...],
    network: tuple[str, ...],
    each_seed: bool | None,
    untrained: bool | None,
    before_tuning: bool | None,
    jobs: tuple[str, ...],
    optima: tuple[str, ...],
    n: str | None,
    pmax: str | None,
    rdd: str | None,
    tf: str | None,
    family: str | None,
    wmax: int | None,
    instances: int | None,
    methods: str | None,
    seed: int | None,
    solver_seeds: int | None,
    decomposition: str | None,
    optimum_time_limit: float | None,
    memory_limit: str | None,
    gap: Gap,
    overwrite: bool,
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
    keys |= {"models": model, "jobs": jobs, "reading": reading}
    keys |= {"optima": optima, "before_tuning": before_tuning, "each_seed": each_seed}
    keys |= {"networks": network, "solver_seeds": solver_seeds}
    with session:
        print(benchmark_tables(_steps.benchmark(session, Root.parse(out), recipe, overwrite, **keys), gap))
