from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from horda_jobs._ablate.variations import STUDIES, side_effects, variations
from horda_jobs._benchmark.grid import portions
from horda_jobs._generate.parents import parents_of_shard
from horda_jobs._recipes import SHIPPED_RECIPES, GenerateSettings, load_recipe, revised

counts = st.lists(st.integers(1, 50), min_size=1, max_size=4)
seeded = settings(derandomize=True, deadline=None, max_examples=60)


def recipe_file(tmp_path, text):
    (tmp_path / "mine.toml").write_text(text)
    return load_recipe(str(tmp_path / "mine.toml"))


def groups_of(counts, shards=1):
    parents = [{"n": "10:30", "count": count, "rdd": [0.2, 0.4]} for count in counts]
    return GenerateSettings(generator="whole", shards=shards, parents=parents)


def all_parents(generate):
    return sorted(parent for shard in range(generate.shards) for parent in parents_of_shard(generate, shard))


def test_the_paper_recipe_has_the_papers_instances_and_grid():
    paper = load_recipe("paper")
    assert Counter(parent[1:5] for parent in all_parents(paper.generate)) == {
        (n, 100, 0.2, 0.6): 20 for n in range(75, 101)
    }
    instances = [(portion.jobs, index) for portion in portions(paper.benchmark) for index in portion.indices]
    assert instances == [(n, index) for n in range(795, 0, -5) for index in range(20)]
    assert (paper.train.cell, paper.train.units, paper.train.target) == ("lstm", 256, "gapeddinv")


def test_a_file_changes_only_the_keys_that_it_names(tmp_path):
    mine = recipe_file(
        tmp_path, 'extends = "quick"\n[benchmark]\nn = [7, "10:20:5", 7]\nmemory_limit = "2GB"'
    )
    quick = load_recipe("quick")
    assert (mine.name, mine.benchmark.n) == ("mine.toml", (7, 10, 15, 20))
    assert 1.9e9 < mine.benchmark.memory_limit < 2.2e9
    assert (mine.generate, mine.train, mine.benchmark.methods) == (
        quick.generate,
        quick.train,
        quick.benchmark.methods,
    )


def test_a_file_extends_another_from_its_own_folder(tmp_path):
    (tmp_path / "common").mkdir()
    (tmp_path / "common/first.toml").write_text('extends = "quick"\ntrain = {units = 5, seeds = 2}')
    (tmp_path / "common/second.toml").write_text('extends = "../common/first.toml"\ntrain.units = 6')
    mine = recipe_file(tmp_path, 'extends = "common/second.toml"\ntrain.steps = 7')
    assert (mine.name, mine.train.seeds, mine.train.units, mine.train.steps) == ("mine.toml", 2, 6, 7)
    assert mine.generate == load_recipe("quick").generate


def test_a_budget_replaces_the_inherited_one_whole():
    by_steps = revised(load_recipe("quick"), {"train": {"steps": 5, "minutes": None}})
    by_minutes = revised(by_steps, {"train": {"steps": None, "minutes": 9}})
    assert (by_steps.train.steps, by_steps.train.minutes) == (5, None)
    assert (by_minutes.train.steps, by_minutes.train.minutes) == (None, 9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[generate]\nshard = 3", "unknown key generate.shard"),
        ("[trian]\nunits = 3", "unknown key trian"),
        ("[train.validation]\nsize = 3", "unknown key train.validation.size"),
        ("[[generate.parents]]\nn = 5", r"mistake: generate.parents.count is missing\.$"),
        ("[generate]\ngenerator = 'all'", "generate.generator is 'all', but it should be 'subproblems'"),
        ("[generate]\nshards = 0", "generate.shards is 0"),
        ("[benchmark]\nn = '9:3'", "benchmark.n: the range 9:3 must go upward"),
        ("[benchmark]\nn = '1:x'", "is not a range"),
        ("[benchmark]\nn = []", "needs at least one value"),
        ("[benchmark]\ntf = nan", "benchmark.tf is nan"),
        ("[benchmark]\nmethods = ['best']", "benchmark.methods: .*best"),
        ("generate = 3", "generate is 3"),
        ("extends = 'other.toml'", "extends 'other.toml'"),
        ("extends = './mine.toml'", "extend one another"),
        ("train.network = 'mine.py'", "train.network: 'mine.py' does not name a function"),
        ("[generate", "not valid TOML"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        recipe_file(tmp_path, text)


@seeded
@given(counts, st.integers(1, 70))
def test_shards_share_out_the_same_parents(counts, shards):
    parents = all_parents(groups_of(counts, shards))
    assert parents == all_parents(groups_of(counts))
    assert [parent.id for parent in parents] == list(range(sum(counts)))


def test_each_shard_gets_every_class_and_starts_with_its_largest():
    for shard in range(4):
        parents = parents_of_shard(groups_of([40], shards=4), shard)
        assert Counter(parent.rdd for parent in parents) == {0.2: 5, 0.4: 5}
        assert [parent.n for parent in parents] == sorted((parent.n for parent in parents), reverse=True)


@seeded
@given(counts, st.integers(1, 500))
def test_scaling_gives_exactly_the_instances_asked_for(counts, wanted):
    scaled = [group["count"] for group in groups_of(counts).parents_scaled_to(wanted)]
    assert sum(scaled) == wanted
    assert min(scaled) > 0
    assert [group["count"] for group in groups_of(counts).parents_scaled_to(3 * sum(counts))] == [
        3 * c for c in counts
    ]


@pytest.mark.parametrize("name", SHIPPED_RECIPES)
def test_every_study_varies_every_shipped_recipe(name):
    found = variations(load_recipe(name), list(STUDIES))
    of_choices = ("capacity", "cell", "parent-size", "parent-count")
    studies = of_choices if found[0].recipe.train.design.chooses else STUDIES
    assert {variation.study for variation in found} == {"base", *studies}
    assert (
        len({variation.recipe for variation in found})
        == len({variation.name for variation in found})
        == len(found)
    )


def test_an_ablation_says_what_else_it_has_to_change():
    remarks = list(side_effects(variations(load_recipe("learn"), ["normalisation", "cell"])))
    assert remarks == [
        f'{name} differs from the base in more than its normalisation: loss was "siblings", now "squared".'
        for name in ("gapeddinv", "sumproc")
    ]
    assert not list(side_effects(variations(load_recipe("paper"), list(STUDIES))))
