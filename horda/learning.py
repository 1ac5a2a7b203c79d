"""The parts that a regressor is trained from: exact labels, and what the network sees of them."""

from horda._learning.design import Design, RecurrentCell, feature_count, jobs_read
from horda._problems.tardiness.drafting.rows import Drafts
from horda._problems.tardiness.guide.features import Encoded, FeatureSet, Target, encode, network_target
from horda._problems.tardiness.guide.harvest import LabelGenerator, harvest
from horda._problems.tardiness.guide.labels import Labels

__all__ = [
    "Design",
    "Drafts",
    "Encoded",
    "FeatureSet",
    "LabelGenerator",
    "Labels",
    "RecurrentCell",
    "Target",
    "encode",
    "feature_count",
    "harvest",
    "jobs_read",
    "network_target",
]
