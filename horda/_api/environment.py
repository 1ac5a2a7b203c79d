"""A `Pass` as a Gymnasium environment."""

from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np

from horda._api.stepping import Pass
from horda._base.errors import UsageError
from horda._model.instance import Instance

_LARGEST_FEATURE = 100.0  # Features count by their logarithm or their root, and so stay far below this.

Observation = dict[str, np.ndarray]


class PassEnvironment(gymnasium.Env):
    """`horda.learning.environment` describes it."""

    def __init__(self, instances: Instance | Callable[[int], Instance]) -> None:
        self._instances = instances
        self.current = Pass(self._instance(0))
        rows, width = self.current.most_candidates, len(self.current.feature_names)
        self._shape, self.action_space = (rows, width), gymnasium.spaces.Discrete(rows)
        self.observation_space = gymnasium.spaces.Dict(
            features=gymnasium.spaces.Box(-_LARGEST_FEATURE, _LARGEST_FEATURE, self._shape, np.float32),
            action_mask=gymnasium.spaces.MultiBinary(rows),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        fresh = Pass(self._instance(int(self.np_random.integers(2**31))))
        if fresh.problem != self.current.problem:
            raise UsageError(
                f"All instances must be of the {self.current.problem} problem, as the first was."
            )
        self.current = fresh
        return self._observation(), {}

    def step(self, action: np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        is_allowed = action in self.action_space and self.action_masks()[action]
        if not self.current.done:
            self.current.take(int(action) if is_allowed else 0)
        info: dict[str, Any] = {"action_was_masked": not is_allowed}
        if not self.current.done:
            return self._observation(), 0.0, False, False, info
        return self._observation(), -float(self.current.schedule().objective), True, False, info

    def action_masks(self) -> np.ndarray:
        """Which actions stand for a candidate. The first is always allowed, so that a policy can be asked."""
        return np.arange(self._shape[0]) < (1 if self.current.done else len(self.current.candidates))

    def _instance(self, number: int) -> Instance:
        return self._instances(number) if callable(self._instances) else self._instances

    def _observation(self) -> Observation:
        features = np.zeros(self._shape, np.float32)
        if not self.current.done:
            features[: len(self.current.candidates)] = self.current.features
        return {"features": features, "action_mask": self.action_masks().astype(np.int8)}
