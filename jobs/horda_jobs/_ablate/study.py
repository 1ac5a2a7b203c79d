"""Training the variations, and comparing them in one benchmark."""

from collections.abc import Sequence

import pandas as pd

from horda._for_batch import say
from horda_jobs import _steps
from horda_jobs._ablate.variations import BASE, SOLVING_STUDY, Variation, side_effects
from horda_jobs._benchmark.contenders import Contender, Roster
from horda_jobs._benchmark.summary import size_bands, summarise, with_gaps
from horda_jobs._benchmark.tables import MARGIN_TITLE, figures, gaps
from horda_jobs._recipes import GenerateSettings
from horda_jobs._runtime.session import Session
from horda_jobs._store import Location, Root
from horda_jobs._store.models import read_model
from horda_jobs._tables import format_table


def ablate(variations: Sequence[Variation], root: Root, session: Session, overwrite: bool) -> str:
    """Run the study, whose first variation is the base, and return its table.

    `root` gets the base's labels and model and everyone's results, so the other commands work on it.
    """
    for remark in side_effects(variations):
        say(remark)
    labels: dict[GenerateSettings, Location] = {}
    models = {}
    # Solving another way needs no other network.
    trained = [variation for variation in variations if variation.study != SOLVING_STUDY]
    for place, (_, name, recipe) in enumerate(trained, start=1):
        say(f"Network {place} of {len(trained)}: {name}")
        own = root if name == BASE else Root(root.location / "variations" / name)
        if recipe.generate not in labels:
            labels[recipe.generate] = own.labels
            _steps.generate(session, own, recipe, overwrite)
        _steps.train(session, own, recipe, overwrite, data=labels[recipe.generate])
        models[name] = read_model(own.model_file)

    contenders = [
        Contender("horda", v.name if v in trained else BASE, v.recipe.train.decomposition) for v in variations
    ]
    decompositions = tuple(dict.fromkeys(contender.decomposition for contender in contenders))
    settings = variations[0].recipe.benchmark.model_copy(
        update={"methods": ("horda",), "decomposition": decompositions}
    )
    results = with_gaps(_steps.run_roster(session, root, settings, Roster(contenders, models), overwrite))
    caption = "\n".join([_caption(variations[0]), *side_effects(variations)])
    return f"{caption}\n\n{_table(variations, contenders, results)}"


def _caption(base: Variation) -> str:
    train, benchmark = base.recipe.train, base.recipe.benchmark
    limits = (("minutes", train.minutes), ("steps", train.steps))
    budget = " or ".join(f"{amount:g} {unit}" for unit, amount in limits if amount)
    return (
        f"Mean gap of horda in percent, on {benchmark.instances} instances in each cell.\n"
        f"Base: recipe {base.recipe.name}, {base.recipe.generate.instances:,} parent instances. "
        f"Training: {budget} for each network, best of {train.seeds}."
    )


def _table(variations: Sequence[Variation], contenders: Sequence[Contender], results: pd.DataFrame) -> str:
    def in_order(rows: pd.DataFrame) -> pd.DataFrame:
        keys = [(each.method, each.model, each.decomposition) for each in contenders]
        return summarise(rows, by=()).set_index(["method", "model", "decomposition"]).loc[keys]

    columns = {"study": [v.study for v in variations], "variation": [v.name for v in variations]}
    for band, rows in results.groupby(size_bands(results["n"]), observed=True):
        columns[f"n {band}"] = gaps(in_order(rows))
    overall = in_order(results)
    columns["all"] = gaps(overall)
    columns[MARGIN_TITLE] = gaps(overall, "gap_margin", overall["gap_mean"])
    columns["deviation"] = gaps(overall, "gap_deviation", overall["gap_mean"])
    columns["CPU seconds"] = figures(overall["seconds_mean"], "{:.5f}".format)
    return format_table(columns, text_columns=2)
