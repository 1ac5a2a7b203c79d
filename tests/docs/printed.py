"""Finds the samples of a page, and compares what they print with what the page shows."""

import ast
import io
import re
import sys
import tokenize
from collections import defaultdict
from typing import NamedTuple

_BLOCK = re.compile(r"^(<!-- not run: .+ -->\n)?```(\w*)\n((?s:.*?))^```", re.MULTILINE)


class Block(NamedTuple):
    language: str
    text: str
    is_run: bool


def blocks(page):
    found = _BLOCK.findall(page.read_text(encoding="utf-8"))
    return [Block(language, text, not excuse) for excuse, language, text in found]


def check_shown(shown, printed):
    """The shown lines must stand in the output, whole and in order. A line of `...` is a gap."""
    lines = [r"(?:.*\n)*?" if line == "..." else re.escape(line) + r" *\n" for line in shown.splitlines()]
    found = re.search("^" + "".join(lines), printed + "\n", re.MULTILINE)
    assert found, f"The page shows\n{shown}\nbut the sample printed\n{printed}"


def run_python(code, page_name, names):
    """Run a sample in `names`. A comment after a call of `print` must be exactly what that call prints."""
    printed = defaultdict(io.StringIO)
    names["print"] = lambda *values, **options: print(
        *values, **options, file=printed[sys._getframe(1).f_lineno]
    )
    exec(compile(code, page_name, "exec"), names)
    for line, shown in _shown_results(code).items():
        result = printed[line].getvalue().rstrip("\n")
        assert result == shown, f"{page_name} shows {shown}, but the sample printed {result}"


def _shown_results(code):
    """The comment after each call of `print` that has one, by the line on which the call begins."""
    tokens = tokenize.generate_tokens(io.StringIO(code).readline)
    comments = {
        token.start[0]: token.string[1:].strip() for token in tokens if token.type == tokenize.COMMENT
    }
    return {
        node.lineno: comments[node.end_lineno]
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "print" and node.end_lineno in comments
    }
