"""From the bytes of a text file to its text."""

import codecs
import re

from horda._base.errors import UsageError

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cp1252"
_CODE_PAGES = [_WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950", "cp850", "mac_roman"]
# A run of high bytes, a byte that the code page lacks, or one of its symbols in the middle of a word.
_UNLIKE_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[a-z][\x82-\x8b\xa1-\xac\xb6\xb8-\xbf][a-z]"
)
_SAMPLE_BYTES = 100_000
_BINARY = re.compile("[\x00-\x08]")


def decode_text(data: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    """Return the text with Unix line ends, and a warning if its encoding had to be guessed."""
    warnings = []
    encoding = _marked(data) or encoding or _unmarked_unicode(data)
    if encoding is None:
        encoding = _guess_code_page(data)
        warnings.append(
            f"{name}: not UTF-8, so it was read as {encoding}; if job names look wrong, give --encoding"
        )
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{name}, row {line}: this is not {encoding} text; give --encoding") from None
    # DOS programs end a file with Ctrl-Z, and some exports pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if binary := _BINARY.search(text):
        line = text.count("\n", 0, binary.start()) + 1
        raise UsageError(
            f"{name}, row {line}: the byte {ord(binary[0])} shows that this is damaged or not a text file"
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), warnings


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)


def _unmarked_unicode(data: bytes) -> str | None:
    """Digits and separators leave zeros in every other byte of UTF-16."""
    head = data[:1000].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        bits = 32 if min(even, odd) > len(head) / 8 else 16
        return f"utf-{bits}-{'le' if odd > even else 'be'}"
    # UTF-8 with a stray byte is refused at that byte, since a code page would garble every other accent.
    text = data.decode(errors="replace")
    invalid = text.count("\ufffd") - data.count("\ufffd".encode())
    non_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    return "utf-8" if invalid <= non_ascii / 4 else None


def _guess_code_page(data: bytes) -> str:
    # Digits and separators say nothing about the language, and would drown the few words that do.
    words = re.findall(rb"[A-Za-z\x80-\xff][@-~\x80-\xff]*", data[:_SAMPLE_BYTES])
    sample = b" ".join(word for word in words if not word.isascii())
    # A few accents fit many code pages equally well, and then the most common one is the best bet.
    if not _UNLIKE_WESTERN.search(sample):
        return _WESTERN
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
