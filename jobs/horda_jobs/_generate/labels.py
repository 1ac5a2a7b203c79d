"""Solving parent instances and packing their labels into row groups."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

import horda
from horda._for_batch import (
    GENERATORS,
    GUIDES,
    Generator,
    Labelling,
    Limits,
    Rows,
    Score,
    score_of,
    ticks_of,
    untrained,
    within_memory,
)
from horda_jobs._generate.likeness import FAMILY, Pattern, draw_like
from horda_jobs._generate.parents import Parent, parents_of_shard
from horda_jobs._recipes import GenerateSettings
from horda_jobs._runtime.dispatch import declared_memory
from horda_jobs._store.schemas import LABELS

# A row group is all that a worker holds, and what training reads and shuffles at a time.
ROW_GROUP_JOBS = 2**19

_Chunk = tuple[Parent, Rows]


class Lead(NamedTuple):
    """What makes a later round: the model whose states are labelled, and parents that are new."""

    model: horda.Model
    first_parent: int


def generator_named(name: str) -> Generator:
    return GUIDES[GENERATORS[name].name].generators[name]


def compile_generator(name: str, lead: Lead | None = None) -> None:
    """Label a small instance, which reaches all its kernels."""
    if lead:  # A network of the user's would load TensorFlow here, and zeros reach the same kernels.
        lead = lead._replace(model=untrained(lead.model.design))
    how = Labelling("shorter", 4, 0, Limits(), leader=_leader(lead))
    list(_labels_of(horda.generate(**GENERATORS[name].sample), name, how))


def label_row_groups(
    settings: GenerateSettings, shard: int, patterns: Sequence[Pattern] = (), lead: Lead | None = None
) -> Iterator[pa.Table]:
    """A shard's labels. Chunks are never cut, so the rows of a node stay in one row group."""
    chunks: list[_Chunk] = []
    held, leader = 0, _leader(lead)
    for parent in parents_of_shard(settings, shard, lead.first_parent if lead else 0):
        seed = int(np.random.SeedSequence([settings.seed, parent.id]).generate_state(1)[0])
        limits = Limits(memory=declared_memory())
        how = Labelling(settings.decomposition, settings.walks, seed, limits, settings.effort, leader)
        drawn, instance = drawn_parent(parent, settings.seed, patterns)
        for labels in _labels_of(instance, settings.generator, how):
            size = size_in_jobs(len(labels["due"]), np.size(labels.get("features", ())))
            if held and held + size > ROW_GROUP_JOBS:
                yield _table(chunks, settings.seed)
                chunks, held = [], 0
            chunks.append((drawn, labels))
            held += size
    if held:
        yield _table(chunks, settings.seed)


def size_in_jobs(jobs: int, features: int) -> int:
    """A measure of memory, in which four features take what a job's two times do."""
    return max(jobs, features // 4)


def _leader(lead: Lead | None) -> Score | None:
    return score_of(lead.model) if lead else None


def drawn_parent(parent: Parent, seed: int, patterns: Sequence[Pattern]) -> tuple[Parent, horda.Instance]:
    if patterns:
        instance = draw_like(patterns, parent.n, seed, parent.id, "train")
        return Parent(parent.id, len(instance), 0, 0, 0, FAMILY), instance
    shape = parent.n, parent.pmax, parent.rdd, parent.tf
    return parent, horda.generate(
        *shape, seed, index=parent.id, stream="train", family=parent.family, wmax=parent.wmax
    )


def _labels_of(instance: horda.Instance, generator: str, how: Labelling) -> Iterator[Rows]:
    chunks = generator_named(generator).label(GENERATORS[generator].incumbent(ticks_of(instance)), how)
    return within_memory(generator, len(instance), how, chunks)


def _table(chunks: list[_Chunk], seed: int) -> pa.Table:
    parents, harvests = zip(*chunks, strict=True)
    joined = {name: np.concatenate([rows[name] for rows in harvests]) for name in harvests[0]}
    count, lengths = len(joined["n"]), dict.fromkeys(joined, joined["n"])
    if "candidates" in joined:  # Each chunk is one decision, whose lists differ in length.
        lengths = {name: np.array([rows[name].size for rows in harvests]) for name in joined}
    columns = {field.name: pa.nulls(count, field.type) for field in LABELS.schema}
    for name, values in ({"proven": np.ones(count, bool), "seed": np.full(count, seed)} | joined).items():
        columns[name] = values
        if pa.types.is_list(kind := LABELS.schema.field(name).type):
            offsets = pa.array(np.append(0, np.cumsum(lengths[name])), pa.int32())
            columns[name] = pa.ListArray.from_arrays(offsets, pa.array(values.ravel(), kind.value_type), kind)
    chunk_of_row = np.repeat(np.arange(len(chunks)), [len(rows["n"]) for rows in harvests])
    for field, of_parents in zip(Parent._fields, zip(*parents, strict=True), strict=True):
        columns[f"parent_{field}"] = pa.array(of_parents).take(chunk_of_row)
    return pa.table(columns, schema=LABELS.schema)
