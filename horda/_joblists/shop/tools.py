"""The tool that each row holds, and how many there are of each."""

import re

from horda._joblists.roles import words
from horda._joblists.roles.jobs import Jobs
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import first_spellings, plain_spelling, quote_some
from horda._joblists.values.numbers import is_whole

_MOST_LISTED = 12


def read_tools(jobs: Jobs) -> tuple[list[str | None], dict[str, int]] | None:
    column, plant = jobs.used.get(Role.TOOL), jobs.plant
    if column is None:
        if plant.tool_copies and len(jobs) and not jobs.table.findings.questions:
            plant.tool_copies[0].names.refuse("no column says which tool a job holds; give --tool-column")
        return None
    labels = [
        None if not text or (text in words.NO and not text.isdecimal()) else text
        for text in first_spellings(column.with_blanks().texts)
    ]
    used = {plain_spelling(label): label for label in dict.fromkeys(labels) if label}
    copies: dict[str, int] = {}
    for names, counts in plant.tool_copies:
        for row, (name, count) in enumerate(zip(names.texts, counts.texts, strict=True)):
            if not name or not is_whole(count or 1) or int(count or 1) < 1:
                counts.complain("is not a number of copies from 1 up, as in F1=2", row)
            elif plain_spelling(name) in used:
                copies[used[plain_spelling(name)]] = int(count or 1)
            elif not plant.lists_all_tools:
                names.complain(
                    f"is no tool; the tools are {quote_some(list(used.values()), _MOST_LISTED)}", row
                )
    for label in (label for label in used.values() if label not in copies):
        if plant.lists_all_tools:
            column.complain(f"is no tool of {plant.tool_copies[0].names.table.source}", labels.index(label))
        elif re.search("[;,|+]", label):
            column.complain("seems to list several tools, and a step can hold only one", labels.index(label))
    return labels, copies
