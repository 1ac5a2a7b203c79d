"""The subcommands that chain several steps: run, sweep and ablate."""

from typing import Any

import click

from horda import UsageError
from horda._for_batch import option, say
from horda_jobs._ablate.variations import DEFAULT_STUDIES, STUDIES, variations
from horda_jobs._benchmark.gaps import Gap
from horda_jobs._cli import options
from horda_jobs._recipes import load_recipe, revised
from horda_jobs._recipes.choosing import choose_recipe, with_parent_count
from horda_jobs._runtime.session import Session
from horda_jobs._store import Root
from horda_jobs._store.claim import OtherSettingsError

# The paper's own budget would keep a GPU busy for days.
_SMALL_BUDGET = {"train": {"minutes": 3, "seeds": 1}, "benchmark": {"n": [50, 100, 200, 400]}}


@click.command
@options.recipe_name
@options.out
@options.shards
@options.workers
@options.minutes
@options.device
@options.overwrite
@options.with_ray_flags
def run(
    recipe: str | None,
    out: str,
    shards: int | None,
    workers: int | None,
    minutes: float | None,
    device: str | None,
    overwrite: bool,
    session: Session,
) -> None:
    """Generate, train, benchmark and report, in turn.

    `--recipe quick` takes a few minutes. The default recipe trains for an hour or more.
    """
    from horda_jobs import _steps
    from horda_jobs._benchmark.tables import benchmark_tables
    from horda_jobs._report import write_report
    from horda_jobs._train.job import require_trainable

    root = Root.parse(out)
    training = {"workers": workers, "minutes": minutes, "device": device}
    chosen = revised(
        choose_recipe(recipe, root.location, needs_network=True),
        {"generate": {"shards": shards}, "train": training},
    )
    with session:
        if overwrite or not root.model_file.is_file():
            require_trainable([chosen.train], session)
        _steps.generate(session, root, chosen, overwrite)
        _steps.train(session, root, chosen, overwrite)
        try:
            print(benchmark_tables(_steps.benchmark(session, root, chosen, overwrite)), flush=True)
        except OtherSettingsError as error:
            raise UsageError(
                f"{error} To keep the labels and the model, give --overwrite to `horda-jobs benchmark` only."
            ) from error
    say(f"The report is {write_report(root.location)}.")


@click.command
@option(
    "--vary",
    "KEY=A,B",
    "A key of the recipe and the values to try, such as train.units=16,32. "
    "Repeat it, and every combination is tried.",
    multiple=True,
    required=True,
)
@options.recipe_name
@options.out
@option("--data", "DIR", "Labels, or a root with them. Without it the sweep makes its own.")
@options.minutes
@options.steps
@options.seeds
@options.workers
@options.device
@options.gap_kind
@options.overwrite
@options.with_ray_flags
def sweep(
    vary: tuple[str, ...],
    recipe: str | None,
    out: str,
    data: str | None,
    minutes: float | None,
    steps: int | None,
    seeds: int | None,
    workers: int | None,
    device: str | None,
    gap: Gap,
    overwrite: bool,
    session: Session,
) -> None:
    """Try lists of a recipe's values on Ray Tune, in DIR/sweep.

    The trials share their labels, and are benchmarked on the same instances. Repeating the command, with the
    same values or with more, trains only what is missing.
    """
    from horda_jobs._sweep import job
    from horda_jobs._sweep.trials import parse_axes

    keys: dict[str, Any] = {"minutes": minutes, "steps": steps, "seeds": seeds}
    keys |= {"workers": workers, "device": device}
    with session:
        outcome = job.sweep(session, Root.parse(out), recipe, overwrite, parse_axes(vary), data=data, **keys)
    print(outcome.tables(gap), flush=True)
    outcome.require_complete()


@click.command
@option(
    "--recipe",
    "RECIPE",
    "The base: a TOML file or a shipped recipe. Without it: paper on a small budget, with "
    "3 minutes for each network, one seed, and 50 to 400 jobs.",
)
@options.out
@option("--studies", "LIST", f"Any of {', '.join(STUDIES)}, with commas.", default=",".join(DEFAULT_STUDIES))
@option("--parents", "N", "Parent instances of the base; the others scale along.", type=click.IntRange(min=1))
@options.minutes
@options.steps
@options.seeds
@options.workers
@options.device
@options.sizes
@options.pmax
@options.rdd
@options.tf
@options.cell_instances
@options.overwrite
@options.with_ray_flags
def ablate(
    recipe: str | None,
    out: str,
    studies: str,
    parents: int | None,
    minutes: float | None,
    steps: int | None,
    seeds: int | None,
    workers: int | None,
    device: str | None,
    n: str | None,
    pmax: str | None,
    rdd: str | None,
    tf: str | None,
    instances: int | None,
    overwrite: bool,
    session: Session,
) -> None:
    """Run the paper's ablations, in DIR/ablation.

    Trains variations of a recipe, benchmarks them on the same instances and prints one table.
    """
    from horda_jobs._ablate import study

    root = Root(Root.parse(out).location / "ablation")
    base = revised(load_recipe("paper"), _SMALL_BUDGET) if recipe is None else load_recipe(recipe)
    training = {"minutes": minutes, "steps": steps, "seeds": seeds, "workers": workers, "device": device}
    grid = {"n": n, "pmax": pmax, "rdd": rdd, "tf": tf, "instances": instances}
    base = with_parent_count(revised(base, {"train": training, "benchmark": grid}), parents)
    chosen = variations(base, [name.strip() for name in studies.split(",")])
    with session:
        print(study.ablate(chosen, root, session, overwrite))
