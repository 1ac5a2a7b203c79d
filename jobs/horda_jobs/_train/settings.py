"""The ``[train]`` table of a recipe."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, model_validator

_Share = Annotated[float, Field(ge=0, le=1)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ValidationSettings(_Table):
    """The ``[train.validation]`` table: what is measured while training goes on."""

    share: float = Field(default=0.02, ge=0, le=0.5)
    """Share of the parent instances whose labels are held out for the validation loss."""
    checks: PositiveInt = 10
    """How often the network is validated and checkpointed, evenly over the budget."""
    n: tuple[PositiveInt, ...] = Field(default=(100, 200), min_length=1)
    pmax: tuple[PositiveInt, ...] = Field(default=(5000,), min_length=1)
    rdd: tuple[_Share, ...] = Field(default=(0.2,), min_length=1)
    tf: tuple[_Share, ...] = Field(default=(0.6,), min_length=1)
    instances: PositiveInt = 10
    """Instances in each cell of n x pmax x RDD x TF on which HORDA's gap is measured."""


class TrainSettings(_Table):
    """The network, how it is fitted, and on what workers."""

    cell: Literal["lstm", "gru"] = "lstm"
    units: PositiveInt = 32
    features: Literal["paper", "rich"] = "rich"
    target: Literal["sumproc", "gapeddinv", "correction"] = "correction"
    decomposition: Literal["shorter", "edd", "spt"] = "shorter"
    """The decomposition that the model solves with; the labels may come from another."""

    loss: Literal["squared", "siblings"] = "siblings"
    learning_rate: PositiveFloat = 5e-3
    """Adam's peak rate: reached after a short warm-up, then falling linearly to zero."""
    batch_jobs: PositiveInt = 8192
    """Jobs in one worker's batch, padding included."""
    steps: PositiveInt | None = None
    minutes: PositiveFloat | None = None
    """With `steps`, the budget of each seed: training ends when either is spent."""
    seed: int = Field(default=0, ge=0, lt=2**31)
    seeds: PositiveInt = 1
    """Networks to train, from `seed` upward. The one with the least validation gap is kept."""
    validation: ValidationSettings = ValidationSettings()

    workers: PositiveInt | None = None
    """Data-parallel workers. By default one for each GPU that is up, and at least one."""
    cpus_per_worker: PositiveInt = 1
    device: Literal["auto", "cpu", "gpu"] = "auto"
    """``auto`` takes GPUs when the cluster has them or can scale up to them."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.steps is None and self.minutes is None:
            raise ValueError("training needs a budget: set steps, minutes or both")
        if self.loss == "siblings" and self.target != "correction":
            raise ValueError(
                f'loss = "siblings" needs target = "correction", not "{self.target}"; '
                'use loss = "squared" with this target'
            )
        return self
