"""Every stored table's columns and format version. docs/reference/formats.md describes them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa

from horda._for_batch import GENERATORS, PROBLEMS, ChoosingGuide

FORMAT_KEY = b"horda.format"
VERSION_KEY = b"horda.version"
FEATURES_KEY = b"horda.features"
FILES_KEY = "files"
"""The setting that a job records if its instances came from files."""


@dataclass(frozen=True)
class Format:
    """A kind of table: its name, its columns and the command that writes it."""

    name: str
    version: int
    command: str
    columns: list[pa.Field]
    parquet_options: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, str | int] = field(default_factory=dict)
    """For columns that older shards lack, as is `twins`: the value that all their rows had."""
    twins: dict[str, str] = field(default_factory=dict)
    """The column that said the same."""
    totals: tuple[str, ...] = ()
    """Columns of whole numbers that hold decimals where the instances came from files."""
    feature_names: tuple[str, ...] = field(default=(), compare=False)

    def as_made_with(self, settings: Mapping[str, Any]) -> "Format":
        """The format of the shards that a job with these recorded settings writes."""
        decimal = self.totals if FILES_KEY in settings else ()
        guide = GENERATORS[settings["generator"]].guide if settings.get("generator") in GENERATORS else None
        return replace(
            self,
            feature_names=guide.feature_names if isinstance(guide, ChoosingGuide) else (),
            columns=[each.with_type(pa.float64()) if each.name in decimal else each for each in self.columns],
        )

    @property
    def schema(self) -> pa.Schema:
        """The columns, marked with the format's name and version, and with the names of any features."""
        names = {FEATURES_KEY: json.dumps(self.feature_names)} if self.feature_names else {}
        return pa.schema(self.columns, {FORMAT_KEY: self.name, VERSION_KEY: str(self.version)} | names)


def _required(name: str, kind: pa.DataType) -> pa.Field:
    return pa.field(name, kind, nullable=False)


def _list_of(kind: pa.DataType) -> pa.DataType:
    return pa.list_(_required("element", kind))


_LABEL_SCALARS = (
    "n",
    "parent_id",
    "parent_n",
    "parent_pmax",
    "parent_rdd",
    "parent_tf",
    "parent_family",
    "parent_wmax",
    "seed",
    "node",
    "split",
)

_GUIDE_COLUMNS = {
    name: pa.from_numpy_dtype(kind)
    for problem in PROBLEMS
    if problem.guide
    for name, kind in problem.guide.columns.items()
}

_CANDIDATE_COLUMNS = {"candidates": pa.int32(), "regret": pa.int64(), "features": pa.float32()}
_STATE_COLUMNS = dict.fromkeys(("machine_free", "machine_type", "tool_free"), pa.int64())

LABELS = Format(
    name="labels",
    version=1,
    command="generate",
    columns=[
        _required("n", pa.int32()),
        _required("processing", _list_of(pa.int64())),
        _required("due", _list_of(pa.int64())),
        _required("optimum", pa.int64()),
        _required("parent_id", pa.int64()),
        _required("parent_n", pa.int32()),
        _required("parent_pmax", pa.int64()),
        _required("parent_rdd", pa.float64()),
        _required("parent_tf", pa.float64()),
        _required("seed", pa.int64()),
        pa.field("node", pa.int32()),
        pa.field("split", pa.int32()),
        pa.field("split_tardiness", pa.int64()),
        pa.field("parent_family", pa.string()),
        *(pa.field(name, _list_of(kind)) for name, kind in _GUIDE_COLUMNS.items()),
        pa.field("parent_wmax", pa.int64()),
        pa.field("proven", pa.bool_()),
        pa.field("stake", pa.float64()),
        *(pa.field(name, _list_of(kind)) for name, kind in _CANDIDATE_COLUMNS.items()),
        pa.field("now", pa.int64()),
        pa.field("machine", pa.int32()),
        *(pa.field(name, _list_of(kind)) for name, kind in _STATE_COLUMNS.items()),
    ],
    defaults={"parent_family": "uniform", "proven": True},
    # Due dates rise and processing times repeat. This is faster and smaller than the defaults.
    parquet_options={
        "column_encoding": {
            f"{name}.list.element": "BYTE_STREAM_SPLIT"
            if pa.types.is_floating(kind)
            else "DELTA_BINARY_PACKED"
            for name, kind in {"due": pa.int64(), **_GUIDE_COLUMNS, **_CANDIDATE_COLUMNS}.items()
        },
        "use_dictionary": ["processing.list.element", *_LABEL_SCALARS],
        "write_statistics": ["optimum", *_LABEL_SCALARS],
    },
)

RESULTS = Format(
    name="results",
    version=1,
    command="benchmark",
    columns=[
        _required("instance_id", pa.string()),
        _required("n", pa.int32()),
        _required("pmax", pa.int64()),
        _required("rdd", pa.float64()),
        _required("tf", pa.float64()),
        _required("seed", pa.int64()),
        _required("instance_index", pa.int32()),
        _required("method", pa.string()),
        pa.field("model", pa.string()),
        pa.field("decomposition", pa.string()),
        pa.field("total_tardiness", pa.int64()),
        pa.field("optimum", pa.int64()),
        pa.field("gap_percent", pa.float64()),
        pa.field("seconds", pa.float64()),
        _required("status", pa.string()),
        pa.field("error", pa.string()),
        pa.field("family", pa.string()),
        pa.field("wmax", pa.int64()),
        pa.field("objective", pa.int64()),
        pa.field("lower_bound", pa.int64()),
        pa.field("gap_to_bound_percent", pa.float64()),
        pa.field("cpu_seconds", pa.float64()),
        pa.field("machines", pa.int32()),
        pa.field("best_objective", pa.int64()),
        pa.field("gap_to_best_percent", pa.float64()),
        pa.field("trace_seconds", _list_of(pa.float64())),
        pa.field("trace_objective", _list_of(pa.float64())),
        pa.field("overran", pa.bool_()),
        pa.field("instance_name", pa.string()),
        pa.field("stated_optimum", pa.float64()),
        pa.field("tuned_from", pa.string()),
        pa.field("processor", pa.string()),
        pa.field("solver_seed", pa.int32()),
    ],
    defaults={"family": "uniform", "machines": 1},
    twins={
        "objective": "total_tardiness",
        "lower_bound": "optimum",
        "gap_to_bound_percent": "gap_percent",
        "cpu_seconds": "seconds",
        "best_objective": "optimum",
        "gap_to_best_percent": "gap_percent",
    },
    totals=("total_tardiness", "objective", "optimum", "lower_bound", "best_objective"),
)

SCHEDULES = Format(
    name="schedules",
    version=1,
    command="solve",
    columns=[
        _required("source", pa.string()),
        pa.field("list_number", pa.int32()),
        pa.field("n", pa.int32()),
        _required("method", pa.string()),
        pa.field("model", pa.string()),
        pa.field("total_tardiness", pa.float64()),
        _required("optimal", pa.bool_()),
        pa.field("seconds", pa.float64()),
        _required("status", pa.string()),
        pa.field("error", pa.string()),
        pa.field("unit", pa.string()),
        pa.field("warnings", _list_of(pa.string())),
        pa.field("jobs", _list_of(pa.string())),
        pa.field("start", _list_of(pa.float64())),
        pa.field("finish", _list_of(pa.float64())),
        pa.field("tardiness", _list_of(pa.float64())),
        pa.field("group_name", pa.string()),
        pa.field("objective", pa.float64()),
        pa.field("lower_bound", pa.float64()),
        pa.field("gap_percent", pa.float64()),
        pa.field("weight", _list_of(pa.float64())),
        pa.field("cost", _list_of(pa.float64())),
        pa.field("calendar_start", _list_of(pa.timestamp("ms"))),
        pa.field("calendar_finish", _list_of(pa.timestamp("ms"))),
        pa.field("cpu_seconds", pa.float64()),
        pa.field("machine", _list_of(pa.string())),
        pa.field("setup", _list_of(pa.float64())),
        pa.field("step", pa.list_(pa.field("element", pa.string()))),
        pa.field("tool", pa.list_(pa.field("element", pa.string()))),
    ],
    twins={"objective": "total_tardiness"},
)

HISTORY = Format(
    name="history",
    version=1,
    command="train",
    columns=[
        _required("seed", pa.int64()),
        _required("step", pa.int64()),
        _required("seconds", pa.float64()),
        pa.field("training_loss", pa.float64()),
        pa.field("validation_loss", pa.float64()),
        pa.field("validation_gap_percent", pa.float64()),
    ],
)

SHARDED_FORMATS = (LABELS, RESULTS, SCHEDULES)
