"""The subcommands generate, train and benchmark."""

from typing import Annotated

from horda.methods import NAMES
from horda_jobs._cli import options
from horda_jobs._cli.options import option
from horda_jobs._cli.recipes import choose_recipe, with_families, with_parent_count
from horda_jobs._runtime.session import Session
from horda_jobs._store import Location, Root
from horda_jobs._store.root import DEFAULT_ROOT


@options.with_ray_flags
def generate(
    recipe: options.RecipeName = None,
    out: options.Out = DEFAULT_ROOT,
    shards: options.Shards = None,
    seed: Annotated[int | None, option("--seed", "N", "Another seed gives other instances.")] = None,
    instances: Annotated[
        int | None, option("--instances", "N", "Parent instances in all, in the recipe's proportions.", min=1)
    ] = None,
    family: options.Family = None,
    overwrite: options.Overwrite = False,
    *,
    session: Session,
) -> None:
    """Solve random instances and write labels to DIR/labels."""
    from horda_jobs import _pipeline

    root = Root.parse(out)
    chosen = choose_recipe(recipe, root.location, generate={"shards": shards, "seed": seed})
    chosen = with_families(with_parent_count(chosen, instances), family)
    with session:
        _pipeline.generate(chosen, root.labels, session, overwrite)


@options.with_ray_flags
def train(
    recipe: options.RecipeName = None,
    out: options.Out = DEFAULT_ROOT,
    data: Annotated[
        str | None, option("--data", "DIR", "The labels, or the root that holds them. Without it: --out.")
    ] = None,
    workers: options.Workers = None,
    minutes: options.Minutes = None,
    steps: options.Steps = None,
    seed: Annotated[int | None, option("--seed", "N", "Seed of the first weights and the batches.")] = None,
    seeds: options.Seeds = None,
    device: options.Device = None,
    overwrite: options.Overwrite = False,
    *,
    session: Session,
) -> None:
    """Train on the labels and write DIR/model/model.npz."""
    from horda_jobs import _pipeline

    root = Root.parse(out)
    labels = root.location if data is None else Location.parse(data)
    flags = {
        "workers": workers,
        "minutes": minutes,
        "steps": steps,
        "seed": seed,
        "seeds": seeds,
        "device": device,
    }
    chosen = choose_recipe(recipe, labels, train=flags)
    with session:
        _pipeline.train(chosen, labels, root, session, overwrite)


@options.with_ray_flags
def benchmark(
    recipe: options.RecipeName = None,
    out: options.Out = DEFAULT_ROOT,
    model: Annotated[
        list[str] | None,
        option(
            "--model",
            "MODEL",
            "A model file, a root with one, or `shipped`. Repeat it to compare models. "
            "Without it: the model trained in DIR, or else the shipped one.",
        ),
    ] = None,
    n: options.Sizes = None,
    pmax: options.Pmax = None,
    rdd: options.Rdd = None,
    tf: options.Tf = None,
    family: options.Family = None,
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
            "and NAME@10 sets a limit of 10 seconds.",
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
    overwrite: options.Overwrite = False,
    *,
    session: Session,
) -> None:
    """Compare methods with proven optima or bounds, in DIR/results.

    Prints the mean gap, its deviation and the mean time, by size and method.
    """
    from horda_jobs import _pipeline

    root = Root.parse(out)
    grid = {
        "n": n,
        "pmax": pmax,
        "rdd": rdd,
        "tf": tf,
        "family": family,
        "wmax": wmax,
        "instances": instances,
        "seed": seed,
    }
    solving = {"methods": methods, "decomposition": decomposition}
    limits = {"optimum_time_limit": optimum_time_limit, "memory_limit": memory_limit}
    chosen = choose_recipe(recipe, root.location, benchmark=grid | solving | limits)
    with session:
        print(_pipeline.benchmark(chosen, model or [], root, session, overwrite))
