"""Solving parent instances and packing their labels into row groups."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

import horda
from horda.learning import Labels, harvest
from horda_jobs._generate.likeness import FAMILY, Pattern, draw_like
from horda_jobs._generate.parents import Parent, parents_of_shard
from horda_jobs._recipes import GenerateSettings
from horda_jobs._runtime.dispatch import declared_memory
from horda_jobs._store.schemas import DRAFT_COLUMNS, LABELS

# A row group is all that a worker holds, and what training reads and shuffles at a time.
ROW_GROUP_JOBS = 2**19

_Chunk = tuple[Parent, Labels]


def label_row_groups(
    settings: GenerateSettings, shard: int, patterns: Sequence[Pattern] = ()
) -> Iterator[pa.Table]:
    """A shard's labels. Chunks are never cut, so the rows of a node stay in one row group."""
    chunks: list[_Chunk] = []
    jobs = 0
    for parent, instance in _instances(settings, shard, patterns):
        for labels in _harvest(instance, parent.id, settings):
            if jobs and jobs + len(labels.due) > ROW_GROUP_JOBS:
                yield _table(chunks, settings.seed)
                chunks, jobs = [], 0
            chunks.append((parent, labels))
            jobs += len(labels.due)
    if jobs:
        yield _table(chunks, settings.seed)


def _instances(
    settings: GenerateSettings, shard: int, patterns: Sequence[Pattern]
) -> Iterator[tuple[Parent, horda.Instance]]:
    for parent in parents_of_shard(settings, shard):
        if patterns:
            instance = draw_like(patterns, parent.n, settings.seed, parent.id, "train")
            yield Parent(parent.id, len(instance), 0, 0, 0, FAMILY), instance
        else:
            shape = parent.n, parent.pmax, parent.rdd, parent.tf
            yield (
                parent,
                horda.generate(*shape, settings.seed, index=parent.id, stream="train", family=parent.family),
            )


def _harvest(instance: horda.Instance, parent_id: int, settings: GenerateSettings) -> Iterator[Labels]:
    walk_seed = int(np.random.SeedSequence([settings.seed, parent_id]).generate_state(1)[0])
    return harvest(
        instance,
        settings.generator,
        settings.decomposition,
        settings.walks,
        walk_seed,
        memory_limit=declared_memory(),
    )


def _table(chunks: list[_Chunk], seed: int) -> pa.Table:
    parents, harvests = zip(*chunks, strict=True)
    sizes = np.concatenate([np.diff(labels.offsets) for labels in harvests])
    offsets = pa.array(np.concatenate([[0], np.cumsum(sizes)]), pa.int32())
    chunk_of_row = np.repeat(np.arange(len(chunks)), [len(labels.optimum) for labels in harvests])

    def joined(field: str) -> np.ndarray | pa.Array:
        parts = [getattr(labels, field) for labels in harvests]
        return pa.nulls(len(sizes)) if parts[0] is None else np.concatenate(parts)

    columns = {"n": sizes, "seed": np.full(len(sizes), seed)}
    for field in ("processing", "due"):
        columns[field] = pa.ListArray.from_arrays(offsets, joined(field), LABELS.schema.field(field).type)
    for field in ("optimum", "node", "split", "split_tardiness"):
        columns[field] = joined(field)
    drafts = [labels.drafts for labels in harvests if labels.drafts]
    for at, field in enumerate(DRAFT_COLUMNS):
        kind = LABELS.schema.field(field).type
        columns[field] = pa.nulls(len(sizes), kind)
        if drafts:
            values = pa.array(np.concatenate([each[at] for each in drafts]), kind.value_type)
            columns[field] = pa.ListArray.from_arrays(offsets, values, kind)
    for field, values in zip(Parent._fields, zip(*parents, strict=True), strict=True):
        columns[f"parent_{field}"] = pa.array(values).take(chunk_of_row)
    return pa.table(columns, schema=LABELS.schema)
