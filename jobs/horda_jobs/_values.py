"""The kinds of value that recipe keys and flags share: lists, ranges and their limits."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from horda import UsageError
from horda._for_batch import FAMILIES, recorded
from horda.methods import Decomposition

_MOST_JOBS = 1_000_000


class Settings(BaseModel):
    """A table of a recipe: it cannot change, and an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    first_keys: ClassVar[str] = ""
    """The keys that release 1 had, with spaces. This list never grows: see `horda._base.recording`."""

    def record(self, leave_out: Collection[str] = ()) -> dict[str, Any]:
        """The table as it is stored and fingerprinted, in JSON's types."""
        fields = type(self).model_fields.items()
        defaults = {key: field.get_default(call_default_factory=True) for key, field in fields}
        kept = recorded(dict(self), defaults, self.first_keys.split())
        return {key: _stored(value) for key, value in kept.items() if key not in leave_out}


def _stored(value: Any) -> Any:
    if isinstance(value, Settings):
        return value.record()
    return [_stored(item) for item in value] if isinstance(value, tuple) else value


def _as_list(value: Any) -> list[Any]:
    """Accept a list, one value, or text with commas as on a command line."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return list(value) if isinstance(value, list | tuple) else [value]


def _expand_range(text: str) -> range:
    try:
        first, last, step = map(int, text.split(":") if text.count(":") > 1 else [*text.split(":"), "1"])
    except ValueError:
        raise UsageError(f"{text!r} is not a range; write FIRST:LAST or FIRST:LAST:STEP") from None
    if not (1 <= first <= last <= _MOST_JOBS and step >= 1):
        raise UsageError(f"the range {text} must go upward, within 1 to {_MOST_JOBS:,}")
    return range(first, last + 1, step)


def _as_sizes(value: Any) -> list[Any]:
    sizes: list[Any] = []
    for item in _as_list(value):
        sizes += _expand_range(item) if isinstance(item, str) and ":" in item else [item]
    return sizes


def _not_empty(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values:
        raise UsageError("needs at least one value")
    return values


def _known_family(name: str) -> str:
    if name not in FAMILIES:
        raise UsageError(f"{name!r} is not one of {', '.join(FAMILIES)}")
    return name


_LISTED, _NOT_EMPTY = BeforeValidator(_as_list), AfterValidator(_not_empty)

Seed = Annotated[int, Field(ge=0, lt=2**63)]
Sizes = Annotated[
    tuple[Annotated[int, Field(ge=1, le=_MOST_JOBS)], ...], BeforeValidator(_as_sizes), _NOT_EMPTY
]
LongestTimes = Annotated[tuple[Annotated[int, Field(ge=1)], ...], _LISTED, _NOT_EMPTY]
Shares = Annotated[tuple[Annotated[float, Field(ge=0, le=1)], ...], _LISTED, _NOT_EMPTY]
Names = Annotated[tuple[str, ...], _LISTED, _NOT_EMPTY]
Families = Annotated[tuple[Annotated[str, AfterValidator(_known_family)], ...], _LISTED, _NOT_EMPTY]
Decompositions = Annotated[tuple[Decomposition, ...], _LISTED]
