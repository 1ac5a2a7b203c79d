"""What tables and plots say of shops, whose bounds are weak and whose search uses all its time."""

import pandas as pd
import pytest

import horda
from horda._learning.model import untrained
from horda_jobs._benchmark.contenders import Roster, list_contenders
from horda_jobs._benchmark.grid import portions
from horda_jobs._benchmark.results import result_row_groups
from horda_jobs._benchmark.seeds import over_seeds
from horda_jobs._benchmark.summary import summarise, with_gaps
from horda_jobs._benchmark.tables import benchmark_tables
from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._report.plots.gap_by_time import draw_gap_by_time
from horda_jobs._report.series import Results


@pytest.fixture(scope="module")
def results():
    settings = BenchmarkSettings(
        n=[80], family=["colours", "job-setups"], instances=2, methods=["auto@0.05", "horda", "edd"]
    )
    shipped = horda.Model.shipped("shop")
    models = {"trained-seed-0": shipped, "trained-seed-1": untrained(shipped.design)}
    roster = Roster(list_contenders(settings, list(models), settings.features), models)
    tables = [
        table for portion in portions(settings) for table in result_row_groups(portion, settings, roster)
    ]
    return pd.concat([table.to_pandas() for table in tables], ignore_index=True)


def test_a_search_that_uses_no_model_runs_once_and_is_not_cut_short(results):
    searched = results[results["method"] == "auto@0.05"]
    assert len(searched) == 8 and set(searched["status"]) == {"time_limit"}
    assert (searched.groupby("instance_id")["seconds"].nunique() == 1).all()
    assert not summarise(with_gaps(results))["unfinished"].any()


def test_seeds_and_the_plot_against_time_go_by_the_best_plan(results):
    to_best = results.groupby("method")["gap_to_best_percent"].mean()
    assert (to_best < results.groupby("method")["gap_to_bound_percent"].mean()).all()
    seeds = over_seeds(with_gaps(results)).set_index("method")["gap_mean"]
    assert seeds.to_dict() == pytest.approx(to_best.to_dict())
    points = {line.get_label(): line for line in draw_gap_by_time(Results(results)).axes[0].lines}
    assert points["edd"].get_ydata()[0] == pytest.approx(to_best["edd"])
    # Matplotlib before 3.11 cannot draw dashes of no width.
    assert {line.get_linestyle() for line in points.values()} == {"None"}


def test_tables_are_narrow_have_one_precision_and_no_class_for_a_shop(results):
    text = benchmark_tables(results)
    assert max(map(len, text.splitlines())) <= 100 and "rdd" not in text
    gaps = [line.split()[-3] for line in text.split("\n\n")[0].splitlines() if "<=" in line]
    assert len(gaps) == 10 and len({len(gap.partition(".")[2]) for gap in gaps}) == 1
