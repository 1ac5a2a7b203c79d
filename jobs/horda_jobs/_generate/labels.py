"""Solving parent instances and packing their labels into row groups."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

import horda
from horda._kernels.limits import Limits
from horda._learning.guide import GUIDES, Generator, Labelling, Rows, within_memory
from horda._problems.catalogue import GENERATORS
from horda_jobs._generate.likeness import FAMILY, Pattern, draw_like
from horda_jobs._generate.parents import Parent, parents_of_shard
from horda_jobs._recipes import GenerateSettings
from horda_jobs._runtime.dispatch import declared_memory
from horda_jobs._store.schemas import LABELS

# A row group is all that a worker holds, and what training reads and shuffles at a time.
ROW_GROUP_JOBS = 2**19

_Chunk = tuple[Parent, Rows]


def generator_named(name: str) -> Generator:
    return GUIDES[GENERATORS[name].name].generators[name]


def compile_generator(name: str) -> None:
    """Label a small instance, which reaches all its kernels."""
    list(_labels_of(horda.generate(**GENERATORS[name].sample), name, Labelling("shorter", 4, 0, Limits())))


def label_row_groups(
    settings: GenerateSettings, shard: int, patterns: Sequence[Pattern] = ()
) -> Iterator[pa.Table]:
    """A shard's labels. Chunks are never cut, so the rows of a node stay in one row group."""
    chunks: list[_Chunk] = []
    jobs = 0
    for parent, instance in _instances(settings, shard, patterns):
        for labels in _harvest(instance, parent.id, settings):
            if jobs and jobs + len(labels["due"]) > ROW_GROUP_JOBS:
                yield _table(chunks, settings.seed)
                chunks, jobs = [], 0
            chunks.append((parent, labels))
            jobs += len(labels["due"])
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


def _harvest(instance: horda.Instance, parent_id: int, settings: GenerateSettings) -> Iterator[Rows]:
    walk_seed = int(np.random.SeedSequence([settings.seed, parent_id]).generate_state(1)[0])
    how = Labelling(settings.decomposition, settings.walks, walk_seed, Limits(memory=declared_memory()))
    return _labels_of(instance, settings.generator, how)


def _labels_of(instance: horda.Instance, generator: str, how: Labelling) -> Iterator[Rows]:
    chunks = generator_named(generator).label(GENERATORS[generator].incumbent(instance._ticks), how)
    return within_memory(generator, len(instance), how, chunks)


def _table(chunks: list[_Chunk], seed: int) -> pa.Table:
    parents, harvests = zip(*chunks, strict=True)
    joined = {name: np.concatenate([rows[name] for rows in harvests]) for name in harvests[0]}
    count, offsets = len(joined["n"]), pa.array(np.append(0, np.cumsum(joined["n"])), pa.int32())
    columns = {field.name: pa.nulls(count, field.type) for field in LABELS.schema}
    for name, values in (joined | {"seed": np.full(count, seed)}).items():
        kind = LABELS.schema.field(name).type
        by_job = pa.types.is_list(kind)
        columns[name] = (
            pa.ListArray.from_arrays(offsets, pa.array(values, kind.value_type), kind) if by_job else values
        )
    chunk_of_row = np.repeat(np.arange(len(chunks)), [len(rows["n"]) for rows in harvests])
    for field, of_parents in zip(Parent._fields, zip(*parents, strict=True), strict=True):
        columns[f"parent_{field}"] = pa.array(of_parents).take(chunk_of_row)
    return pa.table(columns, schema=LABELS.schema)
