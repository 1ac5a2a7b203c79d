"""Arrays and mappings that cannot be changed, not even after a copy or a pickle."""

from typing import Any, NoReturn

import numpy as np


class FrozenArray:
    """Holds an array as bytes. Unlike NumPy's flag for writing, that cannot be switched off."""

    def __init__(self, array: np.ndarray) -> None:
        self._content, self._dtype, self._shape = array.tobytes(), array.dtype, array.shape

    def view(self) -> np.ndarray:
        return np.ndarray(self._shape, self._dtype, self._content)


class FrozenDict(dict[str, Any]):
    """A dict that refuses changes. Its copies are ordinary ones."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("This cannot be changed. Change a copy, and make a new object from that.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)
