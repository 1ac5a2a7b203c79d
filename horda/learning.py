"""The parts that a regressor is trained from: exact labels, and what the network sees of them."""

from horda._tardiness.drafting.rows import Drafts
from horda._tardiness.learned.design import Design, FeatureSet, RecurrentCell, Target
from horda._tardiness.learned.features import Encoded, encode, feature_count, jobs_read, network_target
from horda._tardiness.learned.harvest import LabelGenerator, harvest
from horda._tardiness.learned.labels import Labels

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
