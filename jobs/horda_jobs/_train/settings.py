"""The ``[train]`` table of a recipe."""

from typing import Literal, Self

from pydantic import Field, JsonValue, PositiveFloat, PositiveInt, field_validator, model_validator

from horda import Design, UsageError
from horda._for_batch import Layer, guide_of, output_of, require_family_fits
from horda_jobs._own.reference import parse_network
from horda_jobs._values import Decomposition, Families, LongestTimes, Settings, Shares, Sizes


class ValidationSettings(Settings):
    """The ``[train.validation]`` table: what is measured while training goes on."""

    first_keys = "share checks n pmax rdd tf instances"

    share: float = Field(default=0.02, ge=0, le=0.5)
    """Share of the parent instances whose labels are held out for the validation loss."""
    checks: PositiveInt = 10
    """How often the network is validated and checkpointed, evenly over the budget."""
    n: Sizes = (100, 200)
    pmax: LongestTimes = (5000,)
    rdd: Shares = (0.2,)
    tf: Shares = (0.6,)
    family: Families = ("uniform",)
    wmax: PositiveInt | None = None
    instances: PositiveInt = 10
    """Instances in each cell of n x family x pmax x RDD x TF on which HORDA's gap is measured."""


class TrainSettings(Settings):
    """The network, how it is fitted, and on what workers."""

    first_keys = (
        "cell units features target decomposition loss learning_rate batch_jobs steps minutes seed seeds "
        "validation workers cpus_per_worker device"
    )

    problem: str = Design.problem
    cell: Layer = "lstm"
    units: PositiveInt = 32
    features: str = "rich"
    target: str = "correction"
    decomposition: Decomposition = "shorter"
    """The decomposition that the model solves with; the labels may come from another."""
    network: str | None = None
    """The user's function that builds a Keras model, in place of `cell`."""
    network_options: dict[str, JsonValue] = Field(default_factory=dict)
    """Its keywords."""

    start_from: str | None = None
    """A model of this design whose weights training begins with: a file, a root or ``shipped``."""
    loss: Literal["squared", "siblings", "regret", "choice"] = "siblings"
    learning_rate: PositiveFloat = 5e-3
    """Adam's peak rate: reached after a short warm-up, then falling linearly to zero."""
    batch_jobs: int = Field(default=8192, ge=256)
    """Jobs in one worker's batch, padding included."""
    steps: PositiveInt | None = None
    minutes: PositiveFloat | None = None
    """With `steps`, the budget of each seed: training ends when either is spent."""
    seed: int = Field(default=0, ge=0, lt=2**31)
    seeds: PositiveInt = 1
    """Networks to train, from `seed` upward. The one with the least validation gap becomes the model."""
    rounds: PositiveInt = 1
    """Each after the first labels the states that the network reaches, and goes on with the same budget."""
    validation: ValidationSettings = ValidationSettings()

    workers: PositiveInt | None = None
    """Data-parallel workers. By default one for each GPU that is up, and at least one."""
    cpus_per_worker: PositiveInt = 1
    device: Literal["auto", "cpu", "gpu"] = "auto"
    """``auto`` takes GPUs when the cluster has them or can scale up to them."""

    def __hash__(self) -> int:
        """Pydantic's own fails on the dict of options."""
        return hash(tuple(value for key, value in self if key != "network_options"))

    @property
    def design(self) -> Design:
        """What the model file says of the network."""
        return Design(self.cell, self.units, self.features, self.target, self.decomposition, self.problem)

    @property
    def compares_siblings(self) -> bool:
        """Whether the loss takes the splits of a decision together."""
        return self.loss in ("siblings", "regret")

    @property
    def all_seeds(self) -> range:
        return range(self.seed, self.seed + self.seeds)

    @field_validator("network")
    @classmethod
    def _names_a_function(cls, name: str | None) -> str | None:
        if name is not None:
            parse_network(name)
        return name

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.steps is None and self.minutes is None:
            raise UsageError("training needs a budget: set steps, minutes or both")
        design = self.design
        if self.loss not in output_of(design).losses:
            able = [
                f'"{name}"' for name, output in guide_of(design).outputs.items() if self.loss in output.losses
            ]
            need = f"needs target = {' or '.join(able)}, not" if able else "cannot fit the target"
            raise UsageError(
                f'loss = "{self.loss}" {need} "{self.target}"; '
                f'use loss = "{output_of(design).losses[0]}" with this target'
            )
        for family in self.validation.family:
            require_family_fits(self.problem, family, self.validation.wmax)
        if self.rounds > 1 and not design.chooses:
            raise UsageError(
                f'rounds are for a network that chooses jobs, not for the target "{self.target}"'
            )
        return self
