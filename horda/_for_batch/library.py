"""What the batch system's steps and workers use."""

from horda._api.precompile import precompile_for, precompile_on, precompile_own
from horda._api.read import with_previous_plans
from horda._base.atomic import SCRATCH_NAME, drafting, scratch_name
from horda._base.errors import require_choice
from horda._base.paths import at_home
from horda._base.recording import recorded, recorded_fields
from horda._for_batch.access import (
    architecture_of,
    cost_of_pass,
    features_of,
    guide_of,
    implied_by,
    input_of,
    instance_of,
    is_solver_compiled,
    labels_of,
    numbered,
    output_of,
    score_of,
    stated_in,
    ticks_of,
    with_stated_optimum,
)
from horda._joblists.declaring import SUFFIXES
from horda._joblists.findings import QuestionError
from horda._joblists.formats.files import Fetch
from horda._joblists.limits import check_size
from horda._joblists.options import TABLE_OPTIONS, ReadOptions
from horda._joblists.reader import options_from, read_lists
from horda._joblists.table import as_text, is_nothing, quote
from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.cache import cache_folder
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import Limits
from horda._learning.choosing import ChoosingGuide, scores_by
from horda._learning.decisions import Score
from horda._learning.design import Layer, dense_layers
from horda._learning.estimating import EstimatingGuide
from horda._learning.guide import (
    DECISION_COLUMNS,
    GUIDES,
    Generator,
    Labelling,
    Leading,
    Outputs,
    Rows,
    within_memory,
)
from horda._learning.model import shipped_model, untrained, weight_shapes
from horda._model.choices import Choices
from horda._model.families import STREAMS, Sampler, Stream
from horda._model.gap import gap_percent
from horda._model.incumbent import Incumbent
from horda._model.jobs import (
    ONE_STAGE,
    PLAIN,
    UNDATED,
    WEIGHTS,
    Calendars,
    Features,
    Links,
    Machines,
    Setups,
    Ticks,
    Tools,
)
from horda._model.solution import Status
from horda._output.alignment import aligned_lines
from horda._output.terminal import describe, inert, printable, printable_lines, say, warn
from horda._problems.catalogue import (
    FAMILIES,
    GENERATORS,
    PROBLEMS,
    problem_for,
    problem_named,
    require_guide_fits,
)
from horda._problems.generator import drawn_features, require_family_fits
from horda._problems.problem import Problem
from horda._solving.own import require_regressor_fits
from horda._solving.spec import split_method

__all__ = [
    "DECISION_COLUMNS",
    "FAMILIES",
    "GENERATORS",
    "GUIDES",
    "ONE_STAGE",
    "PLAIN",
    "PROBLEMS",
    "SCRATCH_NAME",
    "STREAMS",
    "SUFFIXES",
    "TABLE_OPTIONS",
    "UNDATED",
    "WEIGHTS",
    "Calendars",
    "Choices",
    "ChoosingGuide",
    "EstimatingGuide",
    "Features",
    "Fetch",
    "Floats",
    "Floats32",
    "Generator",
    "Incumbent",
    "Ints",
    "Labelling",
    "Layer",
    "Leading",
    "Limits",
    "Links",
    "Machines",
    "Outputs",
    "Problem",
    "QuestionError",
    "ReadOptions",
    "Rows",
    "Sampler",
    "Score",
    "Setups",
    "Status",
    "Stream",
    "Ticks",
    "Tools",
    "aligned_lines",
    "architecture_of",
    "as_text",
    "at_home",
    "cache_folder",
    "check_size",
    "cost_of_pass",
    "dense_layers",
    "describe",
    "drafting",
    "drawn_features",
    "features_of",
    "gap_percent",
    "guide_of",
    "implied_by",
    "inert",
    "input_of",
    "instance_of",
    "is_nothing",
    "is_solver_compiled",
    "kernel",
    "labels_of",
    "numbered",
    "options_from",
    "output_of",
    "precompile_for",
    "precompile_on",
    "precompile_own",
    "printable",
    "printable_lines",
    "problem_for",
    "problem_named",
    "quote",
    "read_lists",
    "recorded",
    "recorded_fields",
    "require_choice",
    "require_family_fits",
    "require_guide_fits",
    "require_regressor_fits",
    "say",
    "score_of",
    "scores_by",
    "scratch_name",
    "shipped_model",
    "split_method",
    "stated_in",
    "step",
    "ticks_of",
    "untrained",
    "warn",
    "weight_shapes",
    "with_previous_plans",
    "with_stated_optimum",
    "within_memory",
]
