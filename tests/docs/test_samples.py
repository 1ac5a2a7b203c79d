"""The samples in the README, the manual and the docstrings work as they are written.

A page's blocks run in turn, all pages in one folder. A block under `<!-- not run: why -->` takes too long or
needs other machines, so only its commands' flags are checked. A TOML block is saved under the name in its
first comment, and so is a Python block that starts with a file's name.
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
import typer

import horda
from horda._cli.app import app
from horda_jobs._cli.app import app as jobs_app

REPOSITORY = Path(__file__).parents[2]
# The README's quick run, and then the pipeline page, make the root that other pages read.
FIRST = [REPOSITORY / "README.md", REPOSITORY / "docs/research/pipeline.md"]
PAGES = list(dict.fromkeys([*FIRST, *sorted(REPOSITORY.glob("*.md")), *sorted(REPOSITORY.glob("docs/*.md"))]))
BLOCK = re.compile(r"^(<!-- not run: .+ -->\n)?```(sh|python|toml)\n((?s:.*?))^```", re.MULTILINE)
APPS = {"horda": app, "horda-jobs": jobs_app}
INSTALLING = ("pip ", "make ")


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def commands(text):
    return [line for line in text.splitlines() if shlex.split(line, comments=True)]


def check_flags(line):
    program, *words = shlex.split(line, comments=True)
    if program in APPS:
        typer.main.get_command(APPS[program]).commands[words[0]].make_context(program, words[1:])
    elif program == "make":
        assert f"\n{words[0]}:" in (REPOSITORY / "Makefile").read_text()
    elif program == "python" and words[0].endswith(".py"):
        script = "".join((REPOSITORY / name).read_text() for name in (words[0], "benchmarks/unit.py"))
        assert not [word for word in words if word.startswith("--") and f'"{word}"' not in script]


def test_the_samples_of_the_pages_run(tmp_path, monkeypatch, horda_jobs, ray_session):
    shutil.copytree(REPOSITORY / "datasets/examples", tmp_path / "datasets/examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    ran = 0
    for page in PAGES:
        if page.name == "tutorial.md":
            continue  # It has a folder and a test of its own.
        names = {}
        for not_run, language, text in blocks(page):
            ran += not not_run
            if language == "toml" or re.match(r"# \S+\.py\n", text):
                Path(re.match(r"# (\S+)", text)[1]).write_text(text)
            elif language == "python" and not not_run:
                exec(compile(text, page.name, "exec"), names)
            for line in commands(text) if language == "sh" else ():
                if not_run or line.startswith(INSTALLING):
                    check_flags(line)
                elif line.startswith("horda-jobs "):
                    horda_jobs("", *shlex.split(line, comments=True)[1:])
                else:
                    ended = subprocess.run(
                        ["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True
                    )
                    assert ended.returncode == 0, f"{line}\n{ended.stderr}"
    seeds = Path("attention/report/seeds.tex").read_text()
    assert re.search(r"^all & horda \(trained\) & 3 & \d+( & [\d.]+){6} ", seeds, re.MULTILINE), seeds
    assert ran > 15


def test_a_wrong_flag_in_a_sample_is_noticed():
    with pytest.raises(Exception, match="--shard-count"):
        check_flags("horda-jobs generate --shard-count 64")


def test_the_samples_of_the_docstrings_run():
    names = [module.name for module in pkgutil.walk_packages(horda.__path__, "horda.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert not any(result.failed for result in results)
    assert sum(result.attempted for result in results) >= 5


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)(\S+?)\)", page.read_text())
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
