"""From the bytes of a text file to its text."""

import math
import re
from typing import NamedTuple

from horda._base.errors import UsageError

_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]
# The code pages of Windows, one for each script. A job list has too few accents to tell two Latin ones apart.
_CODE_PAGES = ["cp1252", "cp1251", "cp932", "gb18030"]


class Decoded(NamedTuple):
    text: str
    """With Unix line ends."""
    encoding: str


def decode_text(data: bytes, name: str, encoding: str | None, code_page: str | None = None) -> Decoded:
    """Without an ``encoding``, it is Unicode or else a code page, which is guessed unless it is given."""
    if encoding is None:
        from charset_normalizer import from_bytes

        likely = _UNICODE + ([code_page] if code_page else _CODE_PAGES)
        matches = from_bytes(data, cp_isolation=likely, threshold=math.inf, preemptive_behaviour=False)
        if not matches:
            raise UsageError(f"{name}: this is not a text file, or else it needs --encoding")
        # The likeliest comes first. But valid UTF-8 is no chance, however odd the names that it spells.
        encoding = max(matches, key=lambda match: match.encoding == "utf_8" and b"\0" not in data).encoding
    try:
        # DOS programs end a file with Ctrl-Z, and some exports pad it with zeros.
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{name}, row {line}: this is not {encoding} text; give --encoding") from None
    if re.search("[\x00-\x08]", text):
        raise UsageError(f"{name}: its control characters show that this is damaged or not a text file")
    return Decoded(re.sub(r"\r\r?\n|\r", "\n", text), encoding)
