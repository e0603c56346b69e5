"""Text files as editors, spreadsheets and old systems save them, within limits."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any, TypeAlias

from vintagefit_legacy.host.messages import naming

Readable: TypeAlias = str | os.PathLike[str] | IO[Any]

MOST_BYTES = 500_000_000
MOST_LINES = 10_000_000
LONGEST_LINE = 16_000_000  # bytes; a SIMPLEX picture keeps all its points in one line

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)

_TOO_LONG = "{}: the input is over the limit of {}; split it"
_SAVE_AS_TEXT = "save it as CSV or plain text"
ZIP, OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SIGNATURES = (
    (ZIP, f"a workbook (.xlsx, .ods) or another zip file, not text; {_SAVE_AS_TEXT}"),
    (OFFICE, f"an Office file (.xls, .doc), not text; {_SAVE_AS_TEXT}"),
    (b"{\\rtf", f"a rich-text file, not plain text; {_SAVE_AS_TEXT}"),
    (b"%PDF-", "a PDF file, not text; copy the data into a plain text file"),
    (b"\x1f\x8b", "a gzip file, not text; unpack it first"),
)

# Windows reads the five undefined bytes of its code page as the characters of the same number.
_CP1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))

_SAMPLE = 4096
_CHUNK = 1 << 18
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_STRAY = re.compile("[\udc80-\udcff]")
_END_OF_FILE = "\x1a"


def read_text(
    file: Readable, encoding: str | None = None, *, longest_line: int = LONGEST_LINE
) -> str:
    """The text of a file or a stream, with `\\n` for every line end and no mark or last Ctrl-Z.

    A byte-order mark settles the encoding. Without one it is `encoding` if given, else
    UTF-16 or UTF-32 if the zero bytes say so, else UTF-8 if valid, else Windows code page 1252.
    A binary file, one beyond the limits, or bytes that the encoding does not allow, raise
    ValueError.
    """
    name = name_of(file)
    return decode(read_bytes(file, name, encoding, longest_line=longest_line), name, encoding)


def name_of(file: Readable) -> str:
    """What a message calls a file or a stream."""
    if isinstance(file, str | os.PathLike):
        return os.fspath(file)
    name = getattr(file, "name", None)
    return name.replace("<stdin>", "standard input") if isinstance(name, str) else "the input"


def read_bytes(
    file: Readable,
    name: str,
    encoding: str | None = None,
    *,
    longest_line: int = LONGEST_LINE,
    binary: tuple[bytes, ...] = (),
) -> bytes:
    """The content, refused as soon as it proves to be no text or passes a limit.

    A file that begins with one of the signatures in `binary` need not be text.
    """
    _check_encoding(encoding)
    pieces: list[bytes] = []
    size = expected_size = lines = open_line = 0
    is_text = True
    with naming(name), ExitStack() as stack:
        if isinstance(file, str | os.PathLike):
            file = stack.enter_context(open(file, "rb"))
            expected_size = os.fstat(file.fileno()).st_size
        for chunk in _chunks(file):
            if not pieces and (is_text := not chunk.startswith(binary)):
                _refuse_binary(chunk[: 4 * _SAMPLE], encoding, name)
            pieces.append(chunk)
            size += len(chunk)
            if max(size, expected_size) > MOST_BYTES:
                raise ValueError(_TOO_LONG.format(name, _mb(MOST_BYTES)))
            if not is_text:
                continue
            end = b"\n" if b"\n" in chunk else b"\r"
            first = chunk.find(end)
            open_line += len(chunk) if first < 0 else first
            if open_line > longest_line:
                raise ValueError(
                    f"{name}, line {lines + 1}: the line is over the limit of {_mb(longest_line)}; "
                    "check that this is the right file, and that its lines have ends"
                )
            if first >= 0:
                open_line = len(chunk) - 1 - chunk.rfind(end)
                lines += chunk.count(end)
            if lines > MOST_LINES:
                raise ValueError(_TOO_LONG.format(name, f"{MOST_LINES:,} lines"))
    return b"".join(pieces)


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """What `read_bytes` gave, as `read_text` returns it."""
    _check_encoding(encoding)
    codec = _codec(data, encoding)
    try:
        text = data.decode(codec or "utf-8")
    except UnicodeDecodeError as error:
        if codec is not None:
            line = unify_line_ends(data[: error.start].decode(codec, "replace")).count("\n") + 1
            remedy = "save the file again as UTF-8" if _marked(data) else "name the file's encoding"
            raise ValueError(f"{name}, line {line}: this is not {codec} text; {remedy}") from None
        text = _windows_text(data)
    text = unify_line_ends(text).lstrip("\ufeff")
    if _END_OF_FILE not in text:
        return text
    body = text.rstrip(_END_OF_FILE + "\n")
    return body + text[len(body) :].partition(_END_OF_FILE)[0]


def unify_line_ends(text: str) -> str:
    # Twice, since Windows makes CR CR LF of a CR LF that is written in text mode.
    for end in ("\r\n", "\r\n", "\r"):
        if "\r" in text:
            text = text.replace(end, "\n")
    return text


def _chunks(stream: IO[Any]) -> Iterator[bytes]:
    """A stream in pieces. One that gives text is encoded, under a mark that says how."""
    mark = codecs.BOM_UTF8
    while chunk := stream.read(_CHUNK):
        yield mark + chunk.encode("utf-8", "replace") if isinstance(chunk, str) else chunk
        mark = b""


def _mb(size: int) -> str:
    return f"{size / 1e6:g} MB"


def _refuse_binary(head: bytes, encoding: str | None, name: str) -> None:
    for signature, description in _SIGNATURES:
        if head.startswith(signature):
            raise ValueError(f"{name}: this is {description}")
    text = head.decode(_codec(head, encoding) or "utf-8", "replace")[:_SAMPLE]
    if len(_CONTROL.findall(text)) > 2 + len(text) // 50:
        kind = "text" if encoding is None else f"{encoding} text"
        raise ValueError(f"{name}: this is a binary file, not {kind}; {_SAVE_AS_TEXT}")


def _check_encoding(encoding: str | None) -> None:
    try:
        if encoding is not None:
            "a".encode(encoding).decode(encoding, "replace")
    except (LookupError, UnicodeError):
        examples = "utf-8, utf-16, cp1250 and shift_jis"
        raise ValueError(f"unknown encoding {encoding!r}; examples are {examples}") from None


def _marked(data: bytes) -> str | None:
    return next((codec for mark, codec in _MARKS if data.startswith(mark)), None)


def _codec(data: bytes, encoding: str | None) -> str | None:
    """The encoding, unless it may be either UTF-8 or Windows' code page."""
    return _marked(data) or encoding or _wide_encoding(data[:_SAMPLE])


def _windows_text(data: bytes) -> str:
    """Code page 1252: all of it, or only the stray bytes of a file that is mostly UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(text) - len(data.decode("utf-8", "ignore"))
    if len(text) - len(text.encode("ascii", "ignore")) > 2 * strays:
        return _STRAY.sub(lambda stray: _CP1252[ord(stray[0]) & 0xFF], text)
    return codecs.charmap_decode(data, "strict", _CP1252)[0]


def _wide_encoding(sample: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by where the zero bytes of ASCII characters fall."""
    zeros = [sample[offset::4].count(0) for offset in range(4)]
    units = len(sample) // 4
    if units and zeros[3] == units and zeros[2] > units / 2 > zeros[0]:
        return "utf-32-le"
    if units and zeros[0] == units and zeros[1] > units / 2 > zeros[3]:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > max(1, units / 4, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
