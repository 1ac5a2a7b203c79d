"""Telling a storage that cannot be reached from a damaged file, and waiting for it to come back."""

import math
import random
import re
import time
from collections.abc import Callable
from typing import TypeVar

from horda._for_batch import warn

T = TypeVar("T")

MINUTES_OF_PATIENCE = 5
_LONGEST_PAUSE = 8.0
_SECONDS_BETWEEN_WARNINGS = 30

# PyArrow raises a plain OSError for all of these, and for a bad checksum too.
_OF_A_STORE = re.compile(r"AWS Error|google::cloud::Status")
_PASSING = re.compile(
    r"AWS Error (SLOW_DOWN|THROTTLING|SERVICE_UNAVAILABLE|INTERNAL_FAILURE)"
    r"|AWS Error (NETWORK_CONNECTION|REQUEST_TIMEOUT)|HTTP status (429|5\d\d)"
    r"|Status\((UNAVAILABLE|DEADLINE_EXCEEDED|RESOURCE_EXHAUSTED|INTERNAL)(?!.*OAuth2)"
)

_warned_at = -math.inf


class StorageUnavailableError(OSError):
    """An object store has been too busy or out of reach for too long."""


def is_storage_failure(error: Exception) -> bool:
    """Whether an error says that a file could not be read, and so nothing of what is in it."""
    return getattr(error, "errno", None) is not None or bool(_OF_A_STORE.search(str(error)))


def patiently(operation: Callable[[], T]) -> T:
    """Repeat an operation, with growing pauses, while the store is busy or out of reach."""
    global _warned_at
    began, pause = time.monotonic(), 0.5
    while True:
        try:
            return operation()
        except OSError as error:
            if isinstance(error, StorageUnavailableError) or not _PASSING.search(str(error)):
                raise
            if (now := time.monotonic()) - began > 60 * MINUTES_OF_PATIENCE:
                reason = f"The storage was busy or out of reach for {MINUTES_OF_PATIENCE:g} minutes: {error}"
                raise StorageUnavailableError(reason) from None
            if now - _warned_at > _SECONDS_BETWEEN_WARNINGS:
                _warned_at = now
                warn(f"The storage is busy or out of reach, so this waits: {error}")
        # Chance keeps a thousand workers from all asking again at the same moment.
        time.sleep(pause * random.uniform(0.5, 1))
        pause = min(2 * pause, _LONGEST_PAUSE)
