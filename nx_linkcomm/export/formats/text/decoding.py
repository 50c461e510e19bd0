"""From a file's bytes to its text."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from nx_linkcomm.export.formats.text.syntax import LINE_END, BadLine

#: UTF-32's marks go first, as one of them starts with one of UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def text_of(path: Path, encoding: str | None) -> str:
    return _decoded(_content(path), encoding).lstrip("\ufeff").rstrip("\x1a")


def _content(path: Path) -> bytes:
    content = path.read_bytes()
    try:
        return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (EOFError, OSError, zlib.error) as error:
        raise ValueError(f"{path} is a damaged or incomplete gzip file: {error}") from None


def _decoded(content: bytes, encoding: str | None) -> str:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadLine(1, "this is a workbook or a zip archive; save it as CSV, or unpack it")
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_encoding(content)
    try:
        return content.decode(encoding, "surrogatepass")
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(encoding, "replace")
        raise BadLine(
            len(LINE_END.findall(before)) + 1,
            f"the byte {content[error.start]:#x} is not {encoding} text; save the file as UTF-8, "
            'or name its encoding, as in encoding="cp1252"',
        ) from None


def _unmarked_encoding(content: bytes) -> str:
    """In UTF-16 and UTF-32, separators and line ends come with zero bytes on one side."""
    if 0 not in content or (content.count(0) < content.count(b"\n") and _is_utf_8(content)):
        return "utf-8"
    width = 32 if b"\0\0\0" in content else 16
    is_little = content[width // 8 - 1 :: width // 8].count(0) > content[:: width // 8].count(0)
    encoding = f"utf-{width}-{'le' if is_little else 'be'}"
    is_plausible = re.search("[\n\r\t ,;0-9]", content.decode(encoding, "replace"))
    return encoding if is_plausible else "utf-8"


def _is_utf_8(content: bytes) -> bool:
    return "\N{REPLACEMENT CHARACTER}" not in content.decode("utf-8", "replace")
