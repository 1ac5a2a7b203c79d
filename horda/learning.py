"""For training a guide of your own: labels, what a network sees of them, and a pass to step through."""

from horda._api.learning import environment, harvest
from horda._api.stepping import WAIT, Pass, ShopState
from horda._learning.design import Design, RecurrentCell, feature_count, jobs_read
from horda._problems.tardiness.drafting.rows import Drafts
from horda._problems.tardiness.guide.features import Encoded, FeatureSet, Target, encode, network_target
from horda._problems.tardiness.guide.harvest import LabelGenerator
from horda._problems.tardiness.guide.labels import Labels

__all__ = [
    "WAIT",
    "Design",
    "Drafts",
    "Encoded",
    "FeatureSet",
    "LabelGenerator",
    "Labels",
    "Pass",
    "RecurrentCell",
    "ShopState",
    "Target",
    "encode",
    "environment",
    "feature_count",
    "harvest",
    "jobs_read",
    "network_target",
]
