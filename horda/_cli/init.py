"""The subcommand init: a file of settings, with each column as it was read and each open question."""

import json
import os
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import click

from horda._base.atomic import write_whole
from horda._base.errors import UsageError
from horda._cli.flags import PATH, option
from horda._cli.reading import with_reader_flags
from horda._joblists.findings import Findings
from horda._joblists.listing import several
from horda._joblists.options import OPTIONS, TABLE_OPTIONS, ReadOptions, flag_of
from horda._joblists.reader import load
from horda._output.destination import check_destination
from horda._output.terminal import printable, say

_OF_ONE_DAY = ("start", "previous", "pin", "free_from", "set_up_for", "promise")
_MOSTLY_ONE = ("type_column", "changeovers")
_WIDTH = 108


@click.command
@click.argument("file", metavar="[FILE]", required=False, help="A job list, as for solve.")
@option("--out", "FILE", "The file to write.", type=PATH, default=Path("shop.toml"))
@option("--template", "FILE", "Write an xlsx workbook to fill in instead, with an example.", type=PATH)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@with_reader_flags
def init(file: str | None, reading: ReadOptions, out: Path, template: Path | None, force: bool) -> None:
    """Write a file of settings for FILE, in which its questions are answered once.

    It says how each column was read, and holds the flags that are given here.
    """
    if template is not None and file is None:
        _write_template(template, force)
    elif template is None and file is not None:
        _write_settings(file, reading, out, force)
    else:
        raise UsageError("give either a job list, or --template plant.xlsx")


def _write_template(path: Path, force: bool) -> None:
    from horda._output.template import template_workbook

    check_destination("--template", path, [".xlsx"], "", ())
    _refuse_replacing("--template", path, force)
    write_whole(path, template_workbook(date.today()))
    say(f"Wrote {path}. Put your own rows in place of the example, and run: horda solve {path}")


def _refuse_replacing(flag: str, path: Path, force: bool) -> None:
    if path.is_file() and path.stat().st_size and not force:
        raise UsageError(
            f"{path} exists already; choose another name with {flag}, or give --force to replace it"
        )


def _write_settings(file: str, reading: ReadOptions, out: Path, force: bool) -> None:
    check_destination("--out", out, [".toml"], file, reading.companion_texts)
    _refuse_replacing("--out", out, force)
    findings = Findings()
    with suppress(UsageError):
        load(file, reading, findings)
    if not findings.uses and not findings.questions:
        findings.refuse(reading.flags_for)
    write_whole(out, "\n".join([*_lines(file, reading, findings, out), ""]).encode())
    count = len(findings.questions)
    say(f"Wrote {out}, with {count or 'no'} {'question' if count == 1 else 'questions'} to answer.")
    for problem in findings.problems:
        say(f"Still to mend: {problem}")


def _lines(file: str, reading: ReadOptions, findings: Findings, out: Path) -> Iterator[str]:
    yield from _comment(
        f"Settings for job lists such as {Path(file).name}. Each key is a flag without its dashes."
    )
    yield from _comment(f"Use them with: horda solve FILE --settings {out.name}")
    yield from ["", "# How each column was read:"]
    yield from (f"#   {printable(label)}: {use}" for label, use in findings.uses)
    given = {name: value for name in OPTIONS if (value := getattr(reading, name)) not in (None, False, ())}
    for name in given.keys() & TABLE_OPTIONS:
        texts = [_seen_from(out.parent, str(each)) for each in reading.companions(name)]
        given[name] = texts if OPTIONS[name].kind == list[str] else texts[0]
    if lasting := {name: value for name, value in given.items() if name not in _OF_ONE_DAY}:
        yield from ["", *_keys(lasting)]
    if today := {name: value for name, value in given.items() if name in _OF_ONE_DAY}:
        yield from ["", "# These change from day to day, so give them as flags:"]
        yield from (f"# {line}" for line in _keys(today))
    if not reading.hours and not findings.has_hours:
        yield from ["", "# Without working hours, the shop runs round the clock."]
        yield '# hours = ["Mon-Fri 08:00-12:00,13:00-17:00"]'
    if findings.questions:
        yield from ["", "# Under each question, choose one answer: remove the # before its keys."]
    for question in findings.questions.values():
        yield from ["", *_comment(f"{question}."), "[[answer]]"]
        for answer in question.answers:
            yield from _comment(f"{answer.meaning}:")
            yield from (f"# {line}" for line in _keys(answer.options))


def _seen_from(folder: Path, text: str) -> str:
    """Return a value that is a file as its path from the folder."""
    return Path(os.path.relpath(text, folder)).as_posix() if Path(text).is_file() else text


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(printable(text), _WIDTH, break_long_words=False)]


def _keys(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        value = list(several(value)) if OPTIONS[name].kind == list[str] else value
        if name in _MOSTLY_ONE and len(value) == 1:
            value = value[0]
        # JSON's strings, numbers and lists are TOML's too, once the character DEL is escaped.
        text = json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
        yield f"{flag_of(name)[2:]} = {text}"
