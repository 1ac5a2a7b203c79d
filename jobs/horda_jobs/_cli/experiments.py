"""The subcommands that chain several steps: run, sweep and ablate."""

from typing import Annotated, Any

from horda import UsageError
from horda._for_batch import say
from horda_jobs._ablate.variations import DEFAULT_STUDIES, STUDIES, variations
from horda_jobs._cli import options
from horda_jobs._cli.options import option
from horda_jobs._recipes import load_recipe, revised
from horda_jobs._recipes.choosing import choose_recipe, with_parent_count
from horda_jobs._runtime.session import Session
from horda_jobs._store import Root
from horda_jobs._store.claim import OtherSettingsError
from horda_jobs._store.root import DEFAULT_ROOT

# The paper's own budget would keep a GPU busy for days.
_SMALL_BUDGET = {"train": {"minutes": 3, "seeds": 1}, "benchmark": {"n": [50, 100, 200, 400]}}


@options.with_ray_flags
def run(
    recipe: options.RecipeName = None,
    out: options.Out = DEFAULT_ROOT,
    shards: options.Shards = None,
    workers: options.Workers = None,
    minutes: options.Minutes = None,
    device: options.Device = None,
    overwrite: options.Overwrite = False,
    *,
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


@options.with_ray_flags
def sweep(
    vary: Annotated[
        list[str],
        option(
            "--vary",
            "KEY=A,B",
            "A key of the recipe and the values to try, such as train.units=16,32. "
            "Repeat it, and every combination is tried.",
        ),
    ],
    recipe: options.RecipeName = None,
    out: options.Out = DEFAULT_ROOT,
    data: Annotated[
        str | None,
        option("--data", "DIR", "Labels, or a root with them. Without it the sweep makes its own."),
    ] = None,
    minutes: options.Minutes = None,
    steps: options.Steps = None,
    seeds: options.Seeds = None,
    workers: options.Workers = None,
    device: options.Device = None,
    gap: options.GapKind = "paper",
    overwrite: options.Overwrite = False,
    *,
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


@options.with_ray_flags
def ablate(
    recipe: Annotated[
        str | None,
        option(
            "--recipe",
            "RECIPE",
            "The base: a TOML file or a shipped recipe. Without it: paper on a small budget, with "
            "3 minutes for each network, one seed, and 50 to 400 jobs.",
        ),
    ] = None,
    out: options.Out = DEFAULT_ROOT,
    studies: Annotated[
        str, option("--studies", "LIST", f"Any of {', '.join(STUDIES)}, with commas.")
    ] = ",".join(DEFAULT_STUDIES),
    parents: Annotated[
        int | None, option("--parents", "N", "Parent instances of the base; the others scale along.", min=1)
    ] = None,
    minutes: options.Minutes = None,
    steps: options.Steps = None,
    seeds: options.Seeds = None,
    workers: options.Workers = None,
    device: options.Device = None,
    n: options.SizesFlag = None,
    pmax: options.Pmax = None,
    rdd: options.Rdd = None,
    tf: options.Tf = None,
    instances: options.CellInstances = None,
    overwrite: options.Overwrite = False,
    *,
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
