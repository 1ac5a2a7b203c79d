"""`horda solve`, from the arguments to the output and the exit status."""

import io
import json
import os
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from joblist_support import CSV, SAMPLES

import horda
from horda._cli.app import app

EXAMPLES = Path(__file__).parents[2] / "datasets" / "examples"
EXAMPLE_FLAGS = {
    "orders.csv": ["--start", "2027-03-01T06:00"],
    "machines.csv": ["--start", "2027-03-04T08:00", "--by", "Machine", "--hours", "Mon-Fri 08:00-16:00"],
}
COMMAND = [sys.executable, "-c", "from horda._cli import main; main()"]
PLAIN, CALENDAR = SAMPLES / "plain.csv", SAMPLES / "calendar-due-dates.csv"
ODD_NAMES = ["=1+1", "007", "<script>x</script>", "[red]$a^$", "\x1b[2Jb", "歯車"]


@pytest.fixture
def odd_list(tmp_path):
    (path := tmp_path / "odd.json").write_text(
        json.dumps([{"job": name, "p": 2, "d": 5} for name in ODD_NAMES])
    )
    return path


def write_hard_list(path, n):
    jobs = horda.generate(n, pmax=5000)
    path.write_text(json.dumps({"proc": jobs.processing.tolist(), "due": jobs.due.tolist()}))
    return path


@pytest.mark.parametrize(
    "path", sorted(set(EXAMPLES.glob("*.*")) - set(EXAMPLES.glob("*.py"))), ids=lambda path: path.name
)
def test_the_examples_solve_without_warnings(run, path):
    status, output, remarks = run("solve", path, *EXAMPLE_FLAGS.get(path.name, []))
    assert (status, "warning" in remarks, ", proven optimal" in output) == (0, False, True)


def test_the_table(run):
    Path("jobs.csv").write_text("job,p (h),d (h)\nlong,4,4\n歯車,1.5,1\n")
    status, output, remarks = run("solve", "jobs.csv")
    assert output.splitlines()[:-1] == [
        "#  Job   Processing  Start  Finish  Due  Tardiness",
        "1  歯車         1.5    0.0     1.5    1        0.5",
        "2  long         4.0    1.5     5.5    4        1.5",
        "",
        "Total tardiness: 2 hours, proven optimal for one machine, with all jobs ready and no setups",
        "Late jobs: 2 of 2, by 2 hours in all and 1.5 at worst",
        "In due-date order: 2 hours; the same",
    ]
    assert (status, 'due dates from column "d (h)"' in remarks) == (0, True)


def test_rounding_makes_no_job_late(run):
    Path("jobs.csv").write_text("p (h),d (h)\n" + "0:40,2\n" * 3)
    total, late, usual = run("solve", "jobs.csv")[1].splitlines()[-4:-1]
    assert total.startswith("Total tardiness: 0 hours, proven optimal")
    assert (late, usual) == ("Late jobs: 0 of 3", "In due-date order: 0 hours; the same")


def test_a_heuristic_does_not_claim_more_than_it_has(run):
    Path("jobs.csv").write_text("job,p,d\nlong,4,4\nshort,1,5\n")
    assert "0; this plan is worse by 1" in (output := run("solve", "jobs.csv", "--method", "spt")[1])
    assert "not proven optimal" in output
    result = json.loads(run("solve", "jobs.csv", "--method", "spt+polish", "--json")[1])
    assert (result["order"], result["method"]) == (["long", "short"], "spt+polish")


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        (["--method", "exact", "--time-limit", "0"], "time_limit"),
        (["--method", "exact@0"], "time_limit"),
        (["--method", "exact", "--memory-limit", "100kB"], "memory_limit"),
        (["--method", "exact", "--threads", "2", "--memory-limit", "1GiB"], "optimal"),
    ],
)
def test_limits_reach_the_solver(run, tmp_path, flags, status):
    result = json.loads(run("solve", write_hard_list(tmp_path / "hard.json", 300), "--json", *flags)[1])
    assert (result["status"], len(result["order"])) == (status, 300)


def test_standard_input_and_several_lists(run, monkeypatch):
    lists = b'[{"proc": [2, 1], "due": [0, 0]}, {"proc": [5], "due": [1]}, {"proc": [], "due": []}]'
    for flags, expected in (([], [(1, 4), (2, 4), (3, 0)]), (["--select", "2"], [(2, 4)])):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(lists)))
        results = map(json.loads, run("solve", "-", "--json", "--out", "all.csv", *flags)[1].splitlines())
        assert [(result["list"], result["total_tardiness"]) for result in results] == expected
        assert ("list" in pd.read_csv("all.csv")) == (not flags)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json", ".jsonl", ".parquet"])
def test_a_written_schedule_reads_back_in_its_best_order(run, suffix):
    output = run("solve", CALENDAR, "--start", "2027-03-01T06:00", "--json", "--out", f"plan{suffix}")[1]
    written = horda.read(f"plan{suffix}")
    assert written.names == json.loads(output)["order"]
    assert written.total_tardiness(range(9)) == 438


def test_calendar_times_follow_the_start(run):
    output = run("solve", CALENDAR, "--start", "2027-03-01T06:00+01:00", "--out", "plan.xlsx")[1]
    plan = pd.read_excel("plan.xlsx", engine="openpyxl")
    assert (
        plan["calendar_finish"] == pd.Timestamp("2027-03-01 06:00") + pd.to_timedelta(plan["finish"], "h")
    ).all()
    assert "2027-03-11 10:00" in output


def test_names_stay_text_in_the_terminal_and_in_spreadsheets(run, odd_list):
    output = run("solve", odd_list, "--out", "plan.xlsx")[1]
    shown = {name.replace("\x1b", r"\x1b") for name in ODD_NAMES}
    assert {line.split()[1] for line in output.splitlines()[1:7]} == shown
    cells = openpyxl.load_workbook("plan.xlsx")["Schedule"]["B"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in shown}
    run("solve", odd_list, "--out", "plan.csv")
    assert set(pd.read_csv("plan.csv", dtype=str)["job"]) == {"'=1+1", *ODD_NAMES[1:]}


def test_names_stay_text_in_charts(run, odd_list):
    run("solve", odd_list, "--gantt", "plan.svg")
    assert {name.replace("\x1b", r"\x1b") for name in ODD_NAMES} <= set(
        ElementTree.parse("plan.svg").getroot().itertext()
    )
    run("solve", odd_list, "--gantt", "plan.html")
    page = Path("plan.html").read_text()
    assert "&lt;script&gt;x" in page
    assert "<script>" not in page


@pytest.mark.parametrize(("suffix", "signature"), [(".png", b"\x89PNG"), (".PDF", b"%PDF")])
def test_chart_formats(run, suffix, signature):
    assert run("solve", CALENDAR, "--start", "2027-03-01", "--gantt", f"plan{suffix}")[0] == 0
    assert Path(f"plan{suffix}").read_bytes().startswith(signature)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv: No such file"),
        (["."], "Is a directory"),
        (["jobs.csv", "--method", "magic"], "magic"),
        (["jobs.csv", "--time-limit", "-1"], "limit"),
        (["jobs.csv", "--memory-limit", "4"], "such as 500MB"),
        (["jobs.csv", "--threads", "0"], "hreads"),
        (["jobs.csv", "--model", "jobs.csv"], "model"),
        (["jobs.csv", "--select", "2"], "from 1 to 1"),
        (["jobs.csv", "--out", "plan.doc"], "must end in one of .csv"),
        (["jobs.csv", "--gantt", "absent/plan.png"], "does not exist"),
        (["jobs.csv", "--out", "./jobs.csv"], "would overwrite the job list"),
        (["~monday.csv"], "~monday.csv: No such file"),
        (["jobs.csv", "--previous", "~monday.csv"], "there is no such file"),
        (["jobs.csv", "--settings", "~shop.toml"], "~shop.toml: No such file"),
        (["jobs.csv", "--changeovers", "deep.json"], "nested too deeply"),
        (["jobs.csv", "--previous", "deep.json"], "nested too deeply"),
        (["jobs.csv", "--settings", "deep.toml"], "nested too deeply"),
        (["jobs.csv", "--settings", "tab.toml"], "write a path with / or in single quotes"),
        (["two.txt", "--gantt", "plan.png"], "--select"),
    ],
)
def test_mistakes_exit_2_before_anything_is_printed_or_lost(run, arguments, message):
    Path("jobs.csv").write_text(CSV)
    Path("two.txt").write_text("1\n3 5\n" * 2)
    Path("deep.json").write_text("[" * 100_000)
    Path("deep.toml").write_text("hours = " + "[" * 100_000)
    Path("tab.toml").write_text(r'out = "plans\tuesday.csv"')
    status, output, remarks = run("solve", *arguments)
    assert (status, output, Path("jobs.csv").read_text()) == (2, "", CSV)
    assert message in remarks.partition("error: ")[2]


def test_version_and_help(run):
    assert run("--version")[:2] == (0, f"horda {version('horda')}\n")
    output = run("solve", "--help")[1]
    for parameter in app.commands["solve"].params:
        assert parameter.help
        assert parameter.opts[0].lower() in output.lower()


def test_a_plain_solve_loads_no_heavy_library():
    process = subprocess.run(
        [COMMAND[0], "-X", "importtime", *COMMAND[1:], "solve", PLAIN],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in process.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"pandas", "pyarrow", "matplotlib", "openpyxl", "jinja2"}


def test_a_closed_pipe_still_gets_its_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "solve", PLAIN, "--out", tmp_path / "plan.csv"]
    process = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (process.returncode, len(horda.read(tmp_path / "plan.csv"))) == (0, 9)


def test_ctrl_c_ends_without_a_traceback(tmp_path):
    command = [*COMMAND, "solve", write_hard_list(tmp_path / "hard.json", 1000), "--method", "exact-memo"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "processing times from" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130


CTRL_C_WITHIN_AN_IMPORT = """
import signal, sys

def press(event, arguments):
    if event == "import" and arguments[0] == "numpy":
        signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(press)
from {}._cli import main
main()
"""


@pytest.mark.parametrize("package", ["horda", "horda_jobs"])
def test_ctrl_c_during_the_imports_ends_without_a_word(package):
    command = [sys.executable, "-c", CTRL_C_WITHIN_AN_IMPORT.format(package), "solve", PLAIN]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (130, "")


@pytest.mark.filterwarnings("error")
def test_rounding_is_said_once_and_plainly(run):
    status, _, remarks = run("solve", SAMPLES / "full-precision-floats.csv", "--machines", "2")
    assert (status, remarks.count("too many digits")) == (0, 1)


CTRL_C_WITHIN_NUMBA = """
import signal, sys
from horda._cli import main
from horda._kernels import interpreter

def press(event, arguments):
    if event == "import" and arguments[0] == "numba.core.types" and not pressed:
        pressed.append(True)
        signal.raise_signal(signal.SIGINT)

pressed = []
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(press)
interpreter.retire()
try:
    main()
finally:
    from numba import njit
    assert njit(lambda: 1)() == 1
"""


@pytest.mark.parametrize("flags", [[], ["--machines", "2"]])
def test_ctrl_c_while_numba_loads_gives_a_plan_and_leaves_numba_whole(tmp_path, flags):
    hard = write_hard_list(tmp_path / "hard.json", 300)
    command = [sys.executable, "-c", CTRL_C_WITHIN_NUMBA, "solve", hard, "--json", *flags]
    cold = os.environ | {"HORDA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DISABLE_JIT": "0"}
    ended = subprocess.run(command, capture_output=True, text=True, env=cold)
    assert "Traceback" not in ended.stderr and "Compiling" not in ended.stderr
    assert (ended.returncode, json.loads(ended.stdout)["status"]) == (130, "interrupted")


def test_a_fault_of_ours_shows_its_traceback_and_exits_with_1():
    code = "from horda._cli import main, solve; solve.Search.run = lambda _: int('x'); main()"
    ended = subprocess.run([sys.executable, "-c", code, "solve", PLAIN], capture_output=True, text=True)
    assert ended.returncode == 1
    assert "Traceback" in ended.stderr
    assert "error:" not in ended.stderr
