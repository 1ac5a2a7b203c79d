"""The roots of releases 1 and 2 are compared, reported together and grown."""

import json
import shutil
import statistics
from pathlib import Path

import pandas as pd
import pytest

import horda
from horda_jobs import compare

HERE = Path(__file__).parent
# By release: the flags that add a method and a model to its root.
GROWING = {
    "1": "--methods exact,horda,mdd+polish,nbr,edd --model root --model shipped",
    "2": "--recipe recipe.toml --model root --model shipped "
    "--methods exact,horda,prices,mine.py:by_slack,regressor=mine.py:overdue,edd",
}


@pytest.fixture(autouse=True)
def copies(tmp_path, monkeypatch):
    for release in GROWING:
        shutil.copytree(HERE / release, tmp_path / release)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("gap", "divisor"), [("paper", "total_tardiness"), ("literature", "optimum")])
def test_compare_agrees_with_a_calculation_by_hand(horda_jobs, gap, divisor):
    gaps = {"nbr": {}, "exact": {}}
    for row in pd.read_parquet("1/root/results").to_dict("records"):
        if row["method"] in gaps:
            excess = row["total_tardiness"] - row["optimum"]
            gaps[row["method"]][row["instance_id"]] = 100 * excess / row[divisor]
    differences = [gaps["nbr"][name] - gaps["exact"][name] for name in gaps["nbr"]]
    mean, losses = statistics.mean(differences), sum(each > 0 for each in differences)
    half = 2.570582 * statistics.stdev(differences) / 6**0.5  # Student's t for five degrees of freedom.
    expected = {"pairs": 6, "mean_difference": mean, "low": mean - half, "high": mean + half}
    expected |= {"wins": 0, "ties": 6 - losses, "losses": losses, "p_value": 2 / 2**losses}
    printed = json.loads(horda_jobs(f"compare nbr exact --root 1/root --format json --gap {gap}").out)
    assert losses > 1
    assert {key: printed[key] for key in expected} == pytest.approx(expected)
    assert compare("nbr", "exact", "1/root", gap=gap).to_dict() == printed


def test_methods_models_and_roots_are_found_by_name(horda_jobs):
    def names(*arguments, **options):
        return compare(*arguments, **options)[["a", "b", "pairs"]].tolist()

    shutil.copytree("1/root", "again")
    assert names("trained", "untrained", "2/root") == ["horda (trained)", "horda (untrained)", 8]
    assert names("horda", "prices", "2/root", model="untrained") == ["horda (untrained)", "prices", 8]
    assert names("1/root", "again") == ["horda (root)", "horda (again)", 6]
    assert names("1/root", "again", method="nbr") == ["nbr (root)", "nbr (again)", 6]
    assert names("nbr", "horda", ["1/root", "again"]) == ["nbr (root)", "horda (again)", 6]
    assert "exact is better" in horda_jobs("compare mine.py:by_slack exact --root 2/root").out
    for line, message in (
        ("horda prices --root 2/root", "any of horda (trained), horda (untrained)"),
        ("nbr mdd --root 1/root", "1/root holds exact, horda, mdd+polish, nbr"),
        ("horda trained --root 1/root", "both horda"),
        ("1/root 1/plain", "they were run on different ones"),
        ("1/root again --method spt", "has the method spt"),
    ):
        assert message in horda_jobs(f"compare {line}", status=2).err


def test_one_report_holds_roots_of_both_releases(horda_jobs):
    page = Path(horda_jobs("report 1/plain 2/listed --out both --gap literature").out.strip())
    assert page.parts[-3:] == ("both", "report", "index.html")
    table = pd.read_csv(page.with_name("methods.csv")).set_index("method")["instances"]
    assert (table["horda (plain)"], table["wspt (listed)"]) == (2, 1)
    for words in ("total weighted tardiness", "/ optimum", "means do not compare", "Schedules: plain"):
        assert words in page.read_text()


@pytest.mark.parametrize("release", GROWING)
def test_a_root_grows_and_keeps_every_stored_value(horda_jobs, ray_session, monkeypatch, release):
    monkeypatch.chdir(release)
    before = pd.read_parquet("root/results")
    assert "only what is new" in horda_jobs(f"benchmark --out root {GROWING[release]}").err
    after = pd.read_parquet("root/results")
    is_new = (after["method"] == "edd") | (after["model"] == "shipped")
    order = ["instance_id", "method", "model"]
    kept = after.loc[~is_new, before.columns]
    pd.testing.assert_frame_equal(*(rows.sort_values(order, ignore_index=True) for rows in (kept, before)))
    assert is_new.sum() == 2 * before["instance_id"].nunique()
    for row in after[after["method"] == "edd"].itertuples():
        instance = horda.generate(
            row.n, row.pmax, row.rdd, row.tf, index=row.instance_index, family=row.family
        )
        cost, optimum = (horda.solve(instance, method=name).objective for name in ("edd", "exact"))
        assert row.gap_percent == pytest.approx(100 * (cost - optimum) / cost)
    assert compare("trained", "shipped", "root")["pairs"] == before["instance_id"].nunique()
    assert "complete already" in horda_jobs(f"benchmark --out root {GROWING[release]}").err
