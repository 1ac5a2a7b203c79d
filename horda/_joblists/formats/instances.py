"""JSON that spells out whole instances, and so has no columns to judge: Horda's own, and published shops."""

from dataclasses import fields
from typing import Any

from horda._base.errors import UsageError
from horda._joblists.options import ReadOptions, flag_of
from horda._joblists.table import quote_some, to_cell
from horda._model.documents import ARRAYS, LISTS, MARK, arguments_in
from horda._model.joblist import JobList

_PUBLISHED_KEYS = {
    "proc": "processing",
    "weight": "weights",
    "setup": "setups",
    "first_setup": "first_setups",
}
_STATED_KEYS = ("name", "optimum")
_KEYS = {MARK, *ARRAYS, *LISTS, "names", "steps", "type_names", *_STATED_KEYS}
_FITTING_OPTIONS = ("format", "encoding", "weighted", "setups", "previous", "promise")


def instances_in(content: Any, name: str, options: ReadOptions) -> list[JobList]:
    """Return none if the file is for the reader of tables."""
    documents = content if isinstance(content, list) else [content]
    if not any(map(_is_instance, documents)):
        return []
    usual = ReadOptions()
    for option in (field.name for field in fields(options) if field.name not in _FITTING_OPTIONS):
        if getattr(options, option) != getattr(usual, option):
            raise UsageError(f"{name}: it spells out whole instances, so {flag_of(option)} does not apply")
    lists = []
    for number, document in enumerate(documents, 1):
        try:
            lists.append(_job_list(document, name))
        except UsageError as error:
            place = f"{name}, list {number}" if len(documents) > 1 else name
            raise UsageError(f"{place}: {error}") from None
        lists[-1].list_number = number
    return lists


def _is_instance(document: Any) -> bool:
    """No table of jobs holds a matrix of setups."""
    if not isinstance(document, dict):
        return False
    setups = document.get("setups", document.get("setup"))
    has_matrix = isinstance(setups, list) and any(isinstance(row, list) for row in setups)
    return MARK in document or (has_matrix and isinstance(document.get("due"), list))


def _job_list(given: Any, source: str) -> JobList:
    if not isinstance(given, dict):
        raise UsageError("an instance must be an object")
    document = {_PUBLISHED_KEYS.get(key, str(key)): value for key, value in given.items()}
    if len(document) < len(given):
        raise UsageError("two of its keys name the same thing")
    if unknown := [key for key in document if key not in _KEYS]:
        raise UsageError(f"an instance has no key {quote_some(unknown, 5)}")
    for key in ("processing", "due", *document.keys() & {"names", "steps", "type_names"}):
        if not isinstance(document.get(key), list):
            raise UsageError(f'an instance needs a list under "{key}"')
    names = map(str, document.get("names", range(1, len(document["due"]) + 1)))
    jobs = JobList(names=list(names), source=source, **arguments_in(document))
    if "steps" in document:
        if len(document["steps"]) != len(jobs):
            raise UsageError(f"there are {len(jobs)} operations and {len(document['steps'])} steps")
        jobs.steps = list(map(str, document["steps"]))
    if type_names := document.get("type_names"):
        if len(type_names) != len(jobs.type_names or ()):
            raise UsageError(f"there are {len(jobs.type_names or ())} types and {len(type_names)} type_names")
        jobs._type_names = tuple(name if isinstance(name, int) else str(name) for name in type_names)
    jobs._stated = {key: to_cell(document[key]) for key in _STATED_KEYS if key in document}
    jobs._implied = frozenset({"a whole instance"})
    return jobs
