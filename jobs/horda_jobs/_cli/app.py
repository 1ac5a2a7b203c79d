"""The subcommands. Each imports its heavy parts itself, to keep --help quick."""

import sys

from horda._for_batch import new_app, run, say
from horda_jobs._cli import compiling, experiments, inspection, solving, steps
from horda_jobs._runtime import UnfinishedJobError
from horda_jobs._store.runs import typed_arguments

EXIT_UNFINISHED = 1

app = new_app(
    "horda-jobs",
    "Generate labels, train a model and benchmark methods for total tardiness, "
    "on this computer or a Ray cluster. The steps find one another's output under one root, "
    "and repeating a command does only what is missing.",
    [
        experiments.run,
        steps.generate,
        steps.train,
        steps.benchmark,
        solving.solve,
        inspection.compare,
        inspection.query,
        inspection.report,
        inspection.status,
        experiments.sweep,
        experiments.ablate,
        compiling.compile,
    ],
)


def run_app() -> None:
    """Run the command that was typed, and exit."""
    token = typed_arguments.set(sys.argv[1:])
    try:
        run(app)
    except UnfinishedJobError as error:
        say(f"error: {error}")
        raise SystemExit(EXIT_UNFINISHED) from None
    finally:
        typed_arguments.reset(token)
