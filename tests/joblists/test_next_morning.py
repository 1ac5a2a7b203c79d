"""A file of settings, and planning again from the previous plan."""

import json
import random
from pathlib import Path

import pytest
from joblist_support import SAMPLES

import horda
from horda._kernels.limits import Limits
from horda._model.joblist import Earlier
from horda._model.moves import moved_jobs
from horda._replanning.placing import completed
from horda._replanning.replanning import with_fewest_moves

SHOPS = SAMPLES / "shops"
# Nothing is late in either, so any order is optimal, and only the previous plan can explain this one.
EASY = "job,p,d\n=A,1,90\n007,2,80\n#3,3,70\nD\x1b,4,60\n"
BACKWARDS = "position,job,machine\n3,'=A,X\n1,007,X\n2,#3,Y\n4,D\x1b,X\n"


def sequences(output):
    found = {}
    for job in json.loads(output)["jobs"]:
        found.setdefault(job.get("machine"), []).append(job["job"])
    return found


def test_flags_override_the_settings_and_paths_count_from_them(run):
    Path("shop").mkdir()
    Path("shop/times.csv").write_bytes((SHOPS / "changeovers-long.csv").read_bytes())
    Path("shop/shop.toml").write_text(
        'type-column = "Colour"\nchangeovers = "times.csv"\njson = true\nout = "plan.csv"\ntime-limit = 20\n'
        'machines = ["A"]\n[set-up-for]\nA = "black"\n'
    )
    command = ("solve", SHOPS / "colours.csv", "--settings", "shop/shop.toml")
    assert json.loads(run(*command)[1])["objective"] == 795
    assert Path("shop/plan.csv").exists()
    assert json.loads(run(*command, "--set-up-for", "A=")[1])["objective"] == 600
    jobs = horda.read(SHOPS / "colours.csv", settings="shop/shop.toml", set_up_for=())
    assert horda.solve(jobs).objective == 600


def test_the_plan_never_replaces_the_changeovers(run):
    Path("times.csv").write_bytes((SHOPS / "changeovers-long.csv").read_bytes())
    flags = ("--type-column", "Colour", "--changeovers", "times.csv", "--out", "./times.csv")
    status, _, remarks = run("solve", SHOPS / "colours.csv", *flags)
    assert (status, "overwrite a table that goes with" in remarks) == (2, True)


def test_mistakes_in_the_settings_are_placed(run):
    Path("shop.toml").write_text('unit = "h"\n  machine = 2\nweighted = "yes"\n')
    status, _, remarks = run("solve", SHOPS / "plain.csv", "--settings", "shop.toml")
    assert status == 2
    assert 'shop.toml, row 2, column 3: "machine" is no flag; try machines' in remarks
    assert 'shop.toml, row 3, column 1: "weighted" must be true or false' in remarks


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "jsonl", "parquet"])
def test_each_written_plan_is_kept_to(run, suffix):
    Path("jobs.csv").write_text(EASY)
    Path("first.csv").write_text(BACKWARDS)
    command = ("solve", "jobs.csv", "--machines", "X,Y", "--json", "--previous")
    run(*command, "first.csv", "--out", f"plan.{suffix}")
    _, output, remarks = run(*command, f"plan.{suffix}")
    assert sequences(output) == {"X": ["007", "=A", "D\x1b"], "Y": ["#3"]}
    assert "0 of 4 jobs moved" in remarks


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_groups_and_namesakes_are_told_apart(run, suffix):
    Path("jobs.csv").write_text("job,p,d,Crew\nA,5,9,x\nA,1,1,x\nB,1,9,y\nA,1,1,y\n")
    command = ("solve", "jobs.csv", "--by", "Crew", "--separate-rows")
    run(*command, "--out", f"plan.{suffix}")
    assert run(*command, "--previous", f"plan.{suffix}")[1].count("0 of 2 jobs moved") == 2


def test_a_new_order_that_fits_moves_no_other(run):
    Path("jobs.csv").write_text(EASY.replace("#3,3,70\n", "") + "New,5,5\nLast,70,99\n")
    Path("plan.csv").write_text(BACKWARDS.replace(",Y", ",X"))
    _, output, remarks = run("solve", "jobs.csv", "--json", "--previous", "plan.csv")
    assert json.loads(output)["order"] == ["New", "007", "=A", "D\x1b", "Last"]
    assert "0 of 3 jobs moved, and no cheaper plan was found; 2 new, 1 gone" in remarks


def test_only_the_move_that_gains_is_made(run):
    Path("jobs.csv").write_text(EASY.replace("4,60", "4,4"))
    Path("plan.csv").write_text("job\n=A\n007\n#3\nD\x1b\n")
    _, output, remarks = run("solve", "jobs.csv", "--json", "--previous", "plan.csv")
    assert json.loads(output)["order"] == ["D\x1b", "=A", "007", "#3"]
    assert "1 of 4 jobs moved, which saves 6 of 6" in remarks


def test_pins_and_lost_machines_come_before_the_previous_plan(run):
    Path("jobs.csv").write_text(EASY)
    Path("plan.csv").write_text(BACKWARDS)
    flags = ("--machines", "X", "--pin", "X==A", "--previous", "plan.csv", "--json")
    _, output, remarks = run("solve", "jobs.csv", *flags)
    assert json.loads(output)["order"] == ["=A", "007", "D\x1b", "#3"]
    assert 'plan.csv, row 4, column "machine": "Y" is no machine now' in remarks


@pytest.mark.parametrize(
    ("plan", "message"),
    [("position,job\n1,Z\n", 'plan.csv, row 2, column "job": none of'), ("p,d\n1,2\n", 'no column "job"')],
)
def test_a_plan_of_other_jobs_is_refused(run, plan, message):
    Path("plan.csv").write_text(plan)
    status, _, remarks = run("solve", SHOPS / "plain.csv", "--previous", "plan.csv")
    assert (status, message in remarks) == (2, True)


def random_shop(seed, count=12):
    """With setups in which a detour never saves time, and a random plan."""
    rng = random.Random(seed)

    def draw(low, high):
        return [rng.randint(low, high) for _ in range(count)]

    times = [[time, rng.choice([None, rng.randint(1, 20)])] for time in draw(1, 20)]
    setups = [[rng.randint(4, 8) * (row != at) for at in range(3)] for row in range(3)]
    machines = [horda.Machine("X", 5, 1, [0]), horda.Machine("Y")]
    shop = {"release": draw(0, 60), "setup_types": draw(0, 2), "setups": setups, "machines": machines}
    jobs = horda.JobList(times, draw(20, 130), list(map(str, range(count))), weights=draw(1, 5), **shop)
    plan = [[0], []]
    for job in rng.sample(range(1, count), count - 1):
        plan[rng.randrange(2) if times[job][1] else 0].append(job)
    return jobs, plan


@pytest.mark.parametrize("seed", range(25))
def test_a_new_job_goes_to_the_cheapest_place(seed):
    jobs, plan = random_shop(seed)
    others = [[job for job in sequence if job != 5] for sequence in plan]
    costs = [
        jobs.objective([[*each[:at], 5, *each[at:]] if each is sequence else each for each in others])
        for machine, sequence in enumerate(others)
        for at in range(1 - machine, len(sequence) + 1)
        if jobs.processing[5, machine] > 0
    ]
    assert jobs.objective(completed(jobs._ticks, others, [[0], []])) == min(costs)


def test_undoing_costs_nothing_and_moves_fewer_jobs():
    before = after = 0
    for seed in range(10):
        jobs, jobs.previous = random_shop(seed)
        jobs._earlier = Earlier(jobs.previous, frozenset(range(len(jobs))), 0)
        found = horda.solve(jobs, method="atcs", start_from=jobs.previous)
        kept = with_fewest_moves(jobs, found, Limits())
        assert jobs.objective(kept.sequences) == kept.objective <= found.objective
        before += len(moved_jobs(jobs._earlier, found.sequences))
        after += len(moved_jobs(jobs._earlier, kept.sequences))
    assert after < before


@pytest.mark.parametrize("seed", range(25))
def test_a_great_many_new_jobs_go_by_their_due_dates_and_move_no_other(seed, monkeypatch):
    monkeypatch.setattr("horda._replanning.placing._EFFORT", 0)
    jobs, plan = random_shop(seed, 40)
    others = [[job for job in sequence if job % 3 != 1] for sequence in plan]
    whole = completed(jobs._ticks, others, [[0], []])
    jobs.objective(whole)  # It refuses what is no plan.
    assert [[job for job in sequence if job % 3 != 1] for sequence in whole] == others
    plain = horda.Instance([1] * 40, jobs.due)
    in_order = sorted(range(40), key=lambda job: jobs.due[job])
    (merged,) = completed(plain._ticks, [[job for job in in_order if job % 3]], [[]])
    assert list(jobs.due[merged]) == sorted(jobs.due)


def test_undoing_keeps_to_the_time_limit_and_counts_in_the_time():
    jobs, jobs.previous = random_shop(0, 40)
    jobs._earlier = Earlier(jobs.previous, frozenset(range(len(jobs))), 0)
    found = horda.solve(jobs, method="atcs", start_from=jobs.previous)
    unhurried, hurried = (with_fewest_moves(jobs, found, limits) for limits in (Limits(), Limits(0)))
    assert hurried.sequences == found.sequences != unhurried.sequences
    assert unhurried.seconds > found.seconds


def test_python_keeps_to_the_previous_plan_unless_another_start_is_given(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,p,d\nA,1,90\nB,2,80\nC,3,70\nD,4,4\n")
    (tmp_path / "plan.csv").write_text("job\nB\nA\nC\nD\n")
    jobs = horda.read(tmp_path / "jobs.csv", previous=tmp_path / "plan.csv")
    assert horda.solve(jobs).order == [3, 1, 0, 2]
    assert horda.solve(jobs, start_from=[3, 0, 2, 1]).order == [3, 0, 2, 1]


def test_due_date_order_owes_nothing_to_the_previous_plan(run):
    command = ("solve", SHOPS / "choice-of-machine.csv", "--json", "--out", "plan.csv")
    first, again = json.loads(run(*command)[1]), json.loads(run(*command, "--previous", "plan.csv")[1])
    for key in ("due_date_order_objective", "file_order_objective"):
        assert first[key] == again[key]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_written_plan_is_read_as_a_job_list_without_doubts(run, suffix):
    Path("jobs.csv").write_text("job,p,d,machine\nA,4,4,X\nB,2,6,X\nC,3,5,X\nD,3,2,Y\nE,2,9,Y\n")
    total = json.loads(run("solve", "jobs.csv", "--json", "--out", f"plan.{suffix}")[1])["objective"]
    status, output, remarks = run("solve", f"plan.{suffix}", "--json")
    assert (status, json.loads(output)["objective"], "warning" in remarks) == (0, total, False)


def replanned(tmp_path, jobs, previous, **options):
    (tmp_path / "jobs.csv").write_text(jobs)
    (tmp_path / "previous.csv").write_text(previous)
    listed = horda.read(tmp_path / "jobs.csv", previous=tmp_path / "previous.csv", **options)
    return ["".join(listed.names[job] for job in each) for each in horda.solve(listed).sequences]


def test_a_machine_that_would_wait_runs_the_jobs_that_fit(tmp_path):
    jobs = "job,p,d,release\nA,5,99,10\nB,4,99,0\nC,20,99,0\nD,6,99,0\nE,1,99,0\n"
    assert replanned(tmp_path, jobs, "job\nA\nB\nC\nD\nE\n") == ["BDACE"]


def test_an_idle_machine_takes_work_unless_that_adds_a_changeover(tmp_path):
    jobs, previous = "job,p,d,Colour\nA,5,99,red\nB,5,99,red\nC,5,99,red\n", "job,machine\nA,X\nB,X\nC,X\n"
    options = {"machines": "X,Y", "type_column": "Colour", "changeovers": 1}
    assert replanned(tmp_path, jobs, previous, **options) == ["AC", "B"]
    assert replanned(tmp_path, jobs, previous, **options, set_up_for="Y=blue") == ["ABC", ""]


def test_a_new_job_goes_beside_its_type(tmp_path):
    jobs = "job,p,d,Colour\nA,5,999,red\nB,5,999,blue\nN,5,999,red\n"
    assert replanned(tmp_path, jobs, "job\nA\nB\n", type_column="Colour", changeovers=9) == ["ANB"]
