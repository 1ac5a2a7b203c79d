"""Running trainings side by side as the trials of Ray Tune.

A trial does what the command `train` does, so it resumes from its own checkpoint. Tune's storage is scratch.
"""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ray
from ray import tune

from horda import UsageError
from horda._for_batch import describe, say, warn
from horda_jobs._runtime import UnfinishedJobError
from horda_jobs._runtime.loopback import environment
from horda_jobs._runtime.session import Session, is_embedded, share_embedded
from horda_jobs._store.runs import typed_arguments
from horda_jobs._train.placement import free_abandoned_workers, freeing_workers

Training = Callable[[Session], None]

_RESTARTS = 3
_ENVIRONMENT = {
    # Ctrl-C ends the command as it ends any other.
    "TUNE_DISABLE_SIGINT_HANDLER": "1",
    # Only the older display can be silent, and standard output is for the tables.
    "RAY_AIR_NEW_OUTPUT": "0",
    # Each trial writes its own history and curves.
    "TUNE_DISABLE_AUTO_CALLBACK_LOGGERS": "1",
}


def run_trials(trainings: Mapping[str, Training], at_once: int) -> list[str]:
    """Run each training, going on past those that fail. Return the names of those."""
    # A trial only waits for its workers. It takes no CPU from them, and stays where the command was given.
    here = {"CPU": 0, f"node:{ray.util.get_node_ip_address()}": 0.001}
    trial = tune.with_parameters(
        _trial, trainings=trainings, embedded=is_embedded(), arguments=typed_arguments.get()
    )
    news = _Announcer(len(trainings))
    with (
        tempfile.TemporaryDirectory(prefix="horda-sweep-", ignore_cleanup_errors=True) as scratch,
        environment(_ENVIRONMENT),
        freeing_workers(),
    ):
        tune.Tuner(
            tune.with_resources(trial, tune.PlacementGroupFactory([here])),
            param_space={"name": tune.grid_search(list(trainings))},
            tune_config=tune.TuneConfig(max_concurrent_trials=at_once, reuse_actors=True),
            run_config=tune.RunConfig(
                name="horda",
                storage_path=scratch,
                failure_config=tune.FailureConfig(_RESTARTS),
                callbacks=[news, _Cleaner()],
                verbose=0,
            ),
        ).fit()
    return [name for name in trainings if name not in news.trained]


def _trial(
    config: dict[str, str], trainings: Mapping[str, Training], embedded: bool, arguments: Sequence[str] | None
) -> dict[str, str]:
    """Only a lost process is worth another try, so what the training itself reports is a result."""
    share_embedded(embedded)
    typed_arguments.set(arguments)
    try:
        trainings[config["name"]](Session())
    except (UsageError, OSError, UnfinishedJobError) as error:
        return {"failure": describe(error)}
    return {"failure": ""}


class _Cleaner(tune.Callback):
    def on_step_end(self, **_: Any) -> None:
        free_abandoned_workers()


class _Announcer(tune.Callback):
    """Tells the user, who does not see what the trials print."""

    def __init__(self, total: int) -> None:
        self._total = total
        self.trained: set[str] = set()

    def on_trial_start(self, trial: Any, **_: Any) -> None:
        say(f"Training {trial.config['name']}.")

    def on_trial_complete(self, trial: Any, **_: Any) -> None:
        if failure := trial.last_result["failure"]:
            warn(f"The trial {trial.config['name']} failed: {failure}")
        else:
            self.trained.add(trial.config["name"])
            say(f"Trained {trial.config['name']}: {len(self.trained)} of {self._total}.")

    def on_trial_error(self, trial: Any, **_: Any) -> None:
        warn(f"The trial {trial.config['name']} failed: {trial.get_error()}")
