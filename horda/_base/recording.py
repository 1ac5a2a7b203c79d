"""Which settings go into stored records, and so into fingerprints.

Release 1 recorded every key that it had. A later key is recorded only when it differs from its default,
so adding one leaves all stored data valid. Its default must then mean for ever what its absence meant.
"""

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any


def recorded(
    values: Mapping[str, Any], defaults: Mapping[str, Any], first_keys: Collection[str]
) -> dict[str, Any]:
    """The ``values`` to store, given the keys that release 1 had."""
    return {
        key: value
        for key, value in values.items()
        if key in first_keys or key not in defaults or value != defaults[key]
    }


def recorded_fields(settings: Any, first_keys: Collection[str]) -> dict[str, Any]:
    """The same for a dataclass."""
    defaults = {field.name: field.default for field in dataclasses.fields(settings)}
    return recorded(dataclasses.asdict(settings), defaults, first_keys)
