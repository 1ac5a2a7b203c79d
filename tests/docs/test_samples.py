"""The samples in the README, the manual and the docstrings work as they are written.

A page's blocks run in turn, all pages in one folder. A block under `<!-- not run: why -->` takes too long or
needs other machines, so only its commands' flags are checked. A TOML block is saved under the name in its
first comment, and so is a Python block that starts with a file's name. A comment after a call of `print`, and
a text block that comes next after a shell block, must agree with what was printed.
"""

import doctest
import importlib
import os
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from printed import blocks, check_shown, run_python

import horda
from horda._cli.app import app
from horda_jobs._cli.app import app as jobs_app

REPOSITORY = Path(__file__).parents[2]
# The pipeline page makes the roots that other pages read.
FIRST = REPOSITORY / "docs/research/pipeline.md"
OTHERS = [*sorted(REPOSITORY.glob("*.md")), *sorted(REPOSITORY.glob("docs/**/*.md"))]
PAGES = list(dict.fromkeys([FIRST, *OTHERS]))
APPS = {"horda": app, "horda-jobs": jobs_app}
INSTALLING = ("pip ", "make ")


def commands(text):
    return [line for line in text.splitlines() if shlex.split(line, comments=True)]


def check_flags(line):
    program, *words = shlex.split(line, comments=True)
    if program in APPS:
        APPS[program].commands[words[0]].make_context(program, words[1:])
    elif program == "make":
        assert f"\n{words[0]}:" in (REPOSITORY / "Makefile").read_text()
    elif program == "python" and words[0].endswith(".py"):
        script = "".join((REPOSITORY / name).read_text() for name in (words[0], "benchmarks/unit.py"))
        assert not [word for word in words if word.startswith("--") and f'"{word}"' not in script]


def run_command(line, horda_jobs):
    """Return all that the command printed."""
    if line.startswith("horda-jobs "):
        outcome = horda_jobs("", *shlex.split(line, comments=True)[1:])
        return outcome.err + outcome.out
    ended = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True)
    assert ended.returncode == 0, f"{line}\n{ended.stderr}"
    return ended.stderr + ended.stdout


def run_page(page, horda_jobs):
    """Return how many samples ran."""
    names, ran, output = {}, 0, None
    for language, text, is_run in blocks(page):
        last_output, output = output, None
        ran += is_run and language in ("sh", "python")
        if language == "toml" or re.match(r"# \S+\.py\n", text):
            Path(re.match(r"# (\S+)", text)[1]).write_text(text)
        elif language == "python" and is_run:
            run_python(text, page.name, names)
        elif language == "text" and last_output is not None:
            check_shown(text, last_output)
        elif language == "sh":
            output = "" if is_run else None
            for line in commands(text):
                if is_run and not line.startswith(INSTALLING):
                    output += run_command(line, horda_jobs)
                else:
                    check_flags(line)
    return ran


def test_the_samples_of_the_pages_run(tmp_path, monkeypatch, horda_jobs, ray_session):
    shutil.copytree(REPOSITORY / "datasets/examples", tmp_path / "datasets/examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    # Each tutorial has a folder and a test of its own.
    ran = sum(run_page(page, horda_jobs) for page in PAGES if not page.name.endswith("tutorial.md"))
    seeds = Path("attention/report/seeds.tex").read_text()
    assert re.search(r"^all & horda \(trained\) & 3 & \d+( & [\d.]+){6} ", seeds, re.MULTILINE), seeds
    assert ran > 15


def test_a_wrong_flag_in_a_sample_is_noticed():
    with pytest.raises(Exception, match="--shard-count"):
        check_flags("horda-jobs generate --shard-count 64")


@pytest.mark.parametrize(
    ("sample", "right", "wrong"),
    [
        ("```python\nprint(40 + 2)  # {}\n```", "42", "4"),
        ("```python\nprint(1)\nprint(\n    2,\n)  # {}\n```", "2", "1"),
        ("```sh\nseq 11 14\n```\n\n```text\n{}\n```", "12", "2"),
        ("```sh\nseq 11 14\n```\n\n```text\n{}\n```", "11\n...\n14", "11\n14"),
        ("```sh\nseq 11 14\n```\n\n```text\n{}\n```", "12\n13", "13\n...\n12"),
    ],
)
def test_a_wrong_printed_result_is_noticed(tmp_path, sample, right, wrong):
    page = tmp_path / "page.md"
    page.write_text(sample.format(right))
    run_page(page, horda_jobs=None)
    page.write_text(sample.format(wrong))
    with pytest.raises(AssertionError, match="but the sample printed"):
        run_page(page, horda_jobs=None)


def test_the_samples_of_the_docstrings_run():
    names = [module.name for module in pkgutil.walk_packages(horda.__path__, "horda.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert not any(result.failed for result in results)
    assert sum(result.attempted for result in results) >= 5


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(REPOSITORY)))
def test_links_lead_somewhere(page):
    for file, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)(\S+?)\)", page.read_text())
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
