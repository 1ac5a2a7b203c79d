"""The JSON form of an instance, and published shops in forms like it."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest
from naive_shop import in_tenths, random_shop

import horda

PUBLISHED = Path(__file__).parents[3] / "shared/data/shops"
WITH_SETUPS = {"proc": [2, 3], "due": [3, 4], "first_setup": [1, 5], "setup": [[0, 7], [9, 0]]}


def read(document, **options):
    return horda.read(io.StringIO(document if isinstance(document, str) else json.dumps(document)), **options)


@pytest.mark.parametrize("seed", range(100))
def test_any_instance_comes_back_equal(seed):
    shop = random_shop(seed)
    for instance in horda.Instance(**shop), horda.Instance(**in_tenths(shop)):
        assert read(instance.to_json()) == instance


@pytest.mark.parametrize("family", ["uniform", *horda.SHOP_FAMILIES])
def test_so_do_generated_ones_and_none_at_all(family):
    for instance in (
        horda.generate(30, family=family),
        horda.Instance([], []),
        horda.Instance([1 / 3], [1e-9]),
    ):
        assert read(instance.to_json()) == instance


def test_names_of_jobs_types_and_machines_are_kept():
    table = pd.DataFrame([[0, 2], [3, 0]], index=["red", "blue"], columns=["red", "blue"])
    machines = [horda.Machine("Press", 1.5, "blue", [1])]
    jobs = horda.JobList(
        [4, 2], [1, 1], ["007", "B"], setup_types=["blue", "red"], setups=table, machines=machines
    )
    again = read(jobs.to_json())
    assert (again, again.names, again.type_names) == (jobs, ["007", "B"], ("red", "blue"))


def test_a_matrix_of_setups_beside_the_jobs_counts():
    assert horda.solve(read(WITH_SETUPS)).objective == 1 + 2 + 7 + 3 - 4


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"crews": [1, 2]}, {}, 'no key "crews"'),
        ({"processing": [1, 2]}, {}, "the same thing"),
        ({"setup": [[0, 7], [9]]}, {}, "must be square"),
        ({"machines": [{"speed": 2}]}, {}, "a machine has a name"),
        ({"horda_instance": 2}, {}, "this release of Horda reads 1"),
        ({}, {"machines": 2}, "--machines does not apply"),
    ],
)
def test_nothing_in_an_instance_is_passed_over(changes, options, message):
    with pytest.raises(horda.UsageError, match=message):
        read(WITH_SETUPS | changes, **options)


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="cannot run: needs the published shops")
@pytest.mark.parametrize("name", ["setups-plain", "setups-weighted", "parallel-plain", "parallel-weighted"])
def test_published_shops_are_read_as_they_stand(name):
    file = PUBLISHED / f"{name}.jsonl"
    for jobs, line in zip(horda.read_all(file), file.read_text().splitlines(), strict=True):
        given = json.loads(line)
        shop = {
            "machines": given.get("machines"),
            "setups": given.get("setup"),
            "first_setups": given.get("first_setup"),
        }
        expected = horda.Instance(given["proc"], given["due"], weights=given["weight"], **shop)
        plan = horda.solve(expected, method="edd")
        assert (jobs.objective(plan.sequences), jobs._stated["optimum"]) == (plan.objective, given["optimum"])
