"""The job lists that a model is tuned to, and keeping them apart from those that it is scored on."""

from collections.abc import Mapping

import horda
from horda._for_batch import require_guide_fits, warn
from horda_jobs._generate.likeness import FEWEST_JOBS, Pattern, digest_of, pattern_of
from horda_jobs._inputs import Inputs


def patterns_to_follow(inputs: Inputs, problem: str) -> list[Pattern]:
    """Each different list once, in an order that the files' names do not change."""
    inputs.require_readable()
    for entry in inputs.entries:
        try:
            require_guide_fits(problem, entry.features)
        except horda.UsageError as error:
            raise horda.UsageError(f"{entry.source}: {error}") from None
    patterns = [pattern_of(entry.jobs) for entry in inputs.entries if entry.jobs is not None]
    usable = [each for each in patterns if len(each.due) >= FEWEST_JOBS and each.processing.any()]
    if not usable:
        raise horda.UsageError(f"--like needs a list of at least {FEWEST_JOBS} jobs that take time.")
    if len(usable) < len(patterns):
        warn(f"Leaving out {len(patterns) - len(usable):,} lists with under {FEWEST_JOBS} jobs, or no work.")
    by_digest = {digest_of(pattern): pattern for pattern in usable}
    return [by_digest[digest] for digest in sorted(by_digest)]


def without_training_lists(inputs: Inputs, models: Mapping[str, horda.Model]) -> Inputs:
    """Leave out the lists that any of the models was tuned to, since they would flatter it."""
    for name, model in models.items():
        if not (seen := set(model.provenance.get("like", ()))):
            continue
        fresh = [
            each for each in inputs.entries if not each.jobs or digest_of(pattern_of(each.jobs)) not in seen
        ]
        if not fresh:
            raise horda.UsageError(
                f"The model `{name}` was tuned to these very lists. Score it on others from the same source."
            )
        if len(fresh) < len(inputs.entries):
            warn(f"Leaving out {len(inputs.entries) - len(fresh):,} lists that `{name}` was tuned to.")
        inputs = inputs._replace(entries=fresh)
    return inputs
