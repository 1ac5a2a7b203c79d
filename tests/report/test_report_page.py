"""The report of an output root, from real shards with made-up figures."""

import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from horda_jobs._report import write_report
from horda_jobs._report.labels import due_date_classes
from horda_jobs._report.paper import paper_tables
from horda_jobs._report.plots.convergence import mean_curve
from horda_jobs._report.plots.gap_by_class import draw_gap_by_class
from horda_jobs._report.plots.gap_by_size import draw_gap_by_size
from horda_jobs._report.plots.gap_by_time import draw_gap_by_time
from horda_jobs._report.plots.label_sizes import draw_label_sizes
from horda_jobs._report.series import Results
from horda_jobs._report.tables import result_tables
from horda_jobs._store import Location, Root
from horda_jobs._store.manifest import Manifest
from horda_jobs._store.schemas import HISTORY, LABELS, RESULTS, SCHEDULES
from horda_jobs._store.shard import write_shard

ODD_MODEL = "<b>50%_$a^$"
SERIES = [("nbr", None, 2.0), ("horda", "shipped", 0.1), ("horda", ODD_MODEL, 0.3)]


def result_rows(sizes, pmax=5000, rdd=0.2, series=SERIES):
    """Two instances of each size, whose gaps are a half and one and a half times the series' mean."""
    return [
        {
            "instance_id": f"{n}-{pmax}-{rdd}-{index}",
            **{"n": n, "pmax": pmax, "rdd": rdd, "tf": 0.6, "seed": 0, "instance_index": index},
            **{"method": method, "model": model, "optimum": 1000, "status": "feasible"},
            **{"gap_percent": gap * (index + 0.5), "seconds": n, "cpu_seconds": n / 1000},
        }
        for n in sizes
        for index in range(2)
        for method, model, gap in series
    ]


def label_rows(*labels):
    parent = {"parent_id": 0, "parent_n": 9, "parent_pmax": 9, "parent_rdd": 0.2, "parent_tf": 0.6, "seed": 0}
    return [{"n": len(due), "processing": times, "due": due, "optimum": 0, **parent} for times, due in labels]


def results_of(rows):
    return Results(pa.Table.from_pylist(rows, RESULTS.schema).to_pandas().fillna(RESULTS.defaults))


def store(folder, kind, rows, shards=1):
    """Write the first of `shards` shards."""
    manifest = Manifest(kind.name, kind.version, shards, {})
    manifest.write(folder)
    write_shard(
        folder / manifest.shard_name(0), kind, manifest.fingerprint, [pa.Table.from_pylist(rows, kind.schema)]
    )


def page_of(root):
    return write_report(root.location).read_bytes().decode()


@pytest.fixture
def root(tmp_path):
    return Root(Location.parse(tmp_path))


@pytest.fixture(scope="module")
def full_report(tmp_path_factory):
    root = Root(Location.parse(tmp_path_factory.mktemp("root")))
    store(root.results, RESULTS, result_rows(range(5, 65, 5)) + result_rows([5], rdd=0.4))
    store(root.labels, LABELS, label_rows(([1, 3], [0, 2]), ([5], [1])), shards=2)
    store(
        root.schedules,
        SCHEDULES,
        [{"source": "a.csv", "method": "auto", "optimal": False, "status": "failed"}],
    )
    history = [
        {
            "seed": seed,
            "step": step,
            "seconds": step,
            "training_loss": 1 / step,
            "validation_gap_percent": gap,
        }
        for seed, step, gap in ((0, 10, 0.5), (0, 20, None), (1, 10, 0.25), (1, 20, 0.75))
    ]
    with root.history.writing() as stream:
        pq.write_table(pa.Table.from_pylist(history, HISTORY.schema), stream)
    return Path(write_report(root.location).path)


def test_every_exhibit_is_on_the_page_and_in_files(full_report):
    plots = ["gap-by-size", "time-by-size", "gap-by-time", "gap-by-class", "loss", "validation-gap"]
    plots += ["label-sizes", "label-classes"]
    tables = ["methods", "sizes", "paper-gaps", "paper-times", "schedules"]
    expected = {f"{name}.{kind}" for name in plots for kind in ("svg", "png", "pdf")}
    expected |= {f"{name}.{kind}" for name in tables for kind in ("csv", "tex")}
    page = full_report.read_text()
    assert set(re.findall(r'href="([^#"]+)"', page)) == expected
    assert {path.name for path in full_report.parent.iterdir()} == {*expected, "index.html", "_files.json"}
    assert re.findall(r'src="([^,]*)', page) == ["data:image/svg+xml;base64"] * len(plots)


def test_the_page_says_what_is_incomplete_and_what_was_best(full_report):
    page = full_report.read_text()
    assert "labels is incomplete: 1 of 2 shards" in page
    assert "0.250%, at step 10 of seed 1" in page


def test_a_model_name_stays_text(full_report):
    assert "horda (&lt;b&gt;50%_$a^$)" in full_report.read_text()
    assert (
        r"horda (\textless{}b\textgreater{}50\%\_\$a\textasciicircum{}\$) &"
        in full_report.with_name("methods.tex").read_text()
    )


def test_our_figures_stand_above_the_papers_in_whole_bands_only(full_report):
    table = pd.read_csv(full_report.with_name("paper-gaps.csv"))
    assert list(table.columns) == ["method", "source", "5-45", "mean"]
    assert table["method"][:5].tolist() == [
        "nbr",
        "NBR",
        "horda (shipped)",
        f"horda ({ODD_MODEL})",
        "HORDA (best)",
    ]
    assert table["5-45"][:5].tolist() == pytest.approx([2.0, 0.95, 0.1, 0.3, 0.22])


def test_the_paper_table_keeps_its_width_with_many_series():
    series = [(f"method-{number}", model, 1.0) for number in range(12) for model in "abc"]
    gaps, _ = paper_tables(results_of(result_rows(range(5, 800, 5), series=series)))
    assert (len(gaps.header), len(gaps.rows), len(gaps.quoted)) == (2 + 16 + 1, 36 + 7, 7)
    assert {row[0]: row[-1] for row in gaps.rows}["HORDA (best)"] == "0.259"


@pytest.mark.parametrize("grid", [{"sizes": [100, 300]}, {"sizes": range(5, 50, 5), "pmax": 100}])
def test_another_grid_is_not_compared_with_the_paper(grid):
    assert paper_tables(results_of(result_rows(**grid))) == []


def test_gap_plots_show_means_and_deviations():
    results = results_of(result_rows([10, 20]) + result_rows([10], rdd=0.4, series=[("nbr", None, 2.0)]))
    (axes,) = draw_gap_by_size(results).axes
    assert axes.lines[0].get_xydata().tolist() == [[10, 2], [20, 2]]
    assert axes.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(
        2 + np.std([1, 3], ddof=1)
    )
    assert draw_gap_by_time(results).axes[0].lines[0].get_xydata().tolist() == [[0.02, 2]]
    heat_map = draw_gap_by_class(results, results.rows).axes[0]
    assert [text.get_text() for text in heat_map.texts] == ["2.000", "2.000"]


def test_many_series_get_a_panel_each_on_one_scale():
    series = [(f"method-{gap}", None, gap) for gap in (0, 0.01, 0.1, 1, 10)]
    panels = draw_gap_by_size(results_of(result_rows([10, 20], series=series))).axes
    assert [(axes.get_title(), axes.lines[-1].get_ydata()[0]) for axes in panels] == [
        (name, gap) for name, _, gap in series
    ]
    assert len({axes.get_ylim() for axes in panels}) == 1


def test_label_statistics():
    labels = pa.Table.from_pylist(
        label_rows(([5], [1]), ([1, 3], [0, 2]), ([0, 0], [1, 1]), ([4, 6], [-2, 2]))
    )
    assert due_date_classes(labels).tolist() == [[0.5, 0.4], [0.75, 1.0]]
    assert draw_label_sizes(Counter({1: 5, 3: 2})).axes[0].patches[0].get_data().values.tolist() == [5, 0, 2]


def test_results_with_no_gaps_and_no_times(root):
    failure = {"optimum": None, "gap_percent": None, "seconds": None, "cpu_seconds": None, "status": "failed"}
    store(root.results, RESULTS, [row | failure for row in result_rows([10])])
    page = page_of(root)
    assert "2 instances have no proven optimum" in page
    assert "<img" not in page


def test_a_new_report_removes_only_the_last_ones_files(root):
    store(root.labels, LABELS, label_rows(([5], [1])))
    assert "label-sizes.png" in page_of(root)
    (root.report / "notes.csv").write_bytes(b"mine")
    shutil.rmtree(root.labels.path)
    root.history.write_bytes(b"torn")
    assert "history.parquet is damaged" in page_of(root)
    assert set(root.report.files()) == {"index.html", "_files.json", "notes.csv"}


def test_an_empty_root_is_refused(root):
    with pytest.raises(ValueError, match="nothing to report"):
        write_report(root.location)
    assert not root.report.files()


def test_gaps_to_a_bound_are_marked(root):
    unproven = {"optimum": None, "gap_percent": None, "gap_to_bound_percent": 4.0}
    rows = [
        *result_rows([10], series=SERIES[:1]),
        *(row | unproven for row in result_rows([20], series=SERIES[:1])),
    ]
    store(root.results, RESULTS, rows)
    page = page_of(root)
    assert "≤ 3.000" in page and "their gaps are to a lower bound" in page
    assert r"$\le$ 4.000" in (root.report / "methods.tex").read_bytes().decode()
    assert "best" not in page


def test_without_a_proof_the_gap_to_the_best_plan_has_a_column_and_a_plot(root):
    shop = {"family": "colours", "machines": 2, "optimum": None, "gap_percent": None}
    gaps = {"gap_to_bound_percent": 80.0, "gap_to_best_percent": 4.0}
    store(root.results, RESULTS, [row | shop | gaps for row in result_rows([60], series=SERIES[:1])])
    page = page_of(root)
    assert "n 60; families colours; machines 2." in page and "gap-to-best.png" in page
    assert pd.read_csv(f"{root.report.path}/methods.csv")["mean gap to the best found (%)"].tolist() == [4]


def test_tables_keep_small_gaps_and_give_each_size_its_interval():
    rows = result_rows([10, 20], series=[("horda", "a", 0.00024), ("exact", None, 0)])
    _, sizes = result_tables(results_of(rows))
    # Of two values, the interval reaches 12.706 times half their distance to each side.
    assert r"20 & horda & 2 & 2 & 0 & 0 & 0.00024 & 0.00152 &" in sizes.files["tex"].decode()
    assert r"10 & exact & 2 & 2 & 0 & 2 & 0.00000 & 0.00000 &" in sizes.files["tex"].decode()


def test_a_mean_that_leaves_out_failures_is_marked():
    rows = result_rows([10])
    rows[0] |= {"status": "failed", "gap_percent": None}
    lines = draw_gap_by_time(results_of(rows)).axes[0].lines
    assert [(line.get_label(), line.get_fillstyle()) for line in lines[:2]] == [
        ("nbr\nfailed on 1 of 2", "none"),
        ("horda (shipped)", "full"),
    ]


def test_with_one_size_each_series_has_a_place_and_a_colour():
    (axes,) = draw_gap_by_size(results_of(result_rows([100]))).axes
    assert [label.get_text() for label in axes.get_xticklabels()][:2] == ["nbr", "horda (shipped)"]
    assert [line.get_xdata()[0] for line in axes.lines] == [0, 1, 2]
    assert len({line.get_color() for line in axes.lines}) == 3


def test_the_curve_is_the_mean_gap_of_the_plans_that_count():
    traces = [
        {"trace_seconds": [1, 3], "trace_objective": [4000, 1000], "objective": 1000, "seconds": 3},
        {"trace_seconds": [2, 4, 9], "trace_objective": [2000, 1250, 1000], "objective": 1250, "seconds": 9},
    ]
    rows = results_of([a | b for a, b in zip(result_rows([10], series=SERIES[:1]), traces, strict=True)]).rows
    assert mean_curve(rows, "paper").to_dict() == {2: (75 + 50) / 2, 3: 50 / 2, 4: 20 / 2, 9: 20 / 2}
    assert mean_curve(rows, "literature").tolist() == [200, 50, 12.5, 12.5]
