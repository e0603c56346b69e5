import io
import random
import zipfile

import pytest

from vintagefit_legacy.host.text import read_text

TEXT = "Größe (µm);€\n1,5;2\n"
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.fixture
def read(tmp_path):
    def read(data, encoding=None):
        (tmp_path / "data.txt").write_bytes(data)
        return read_text(tmp_path / "data.txt", encoding)

    return read


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("text", [TEXT, "1\n", "時間,長さ\n1,2\n", ""])
def test_unicode_with_and_without_a_mark(read, text, encoding, mark):
    assert read((mark + text).encode(encoding)) == text


def test_windows_code_page_and_its_undefined_bytes(read):
    assert read(TEXT.encode("cp1252")) == TEXT
    assert read(b"a\x81\x8d\x8f\x90\x9d") == "a\x81\x8d\x8f\x90\x9d"


def test_a_stray_byte_does_not_garble_a_utf8_file(read):
    assert read(TEXT.encode() + "Köln".encode("cp1252")) == TEXT + "Köln"


def test_a_named_encoding_is_used_unless_there_is_a_mark(read):
    assert read("длина".encode("cp1251"), "cp1251") == "длина"
    assert read(TEXT.encode("utf-8-sig"), "cp1251") == TEXT


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["", "\x1a", "\x1a\x1a\x1a", "\x1a\r\n"])
def test_line_ends_and_ctrl_z(read, encoding, end):
    assert read(f"a\r\nb\rc\n\r\n{end}".encode(encoding)) == "a\nb\nc\n\n"


def test_form_feeds_tabs_and_a_stray_zero_byte_are_text(read):
    assert read(b"1,2,a remark\0\n") == "1,2,a remark\0\n"
    assert read(b"\f\t1\n" * 50) == "\f\t1\n" * 50


def test_a_workbook_is_refused_with_a_remedy(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
    with pytest.raises(ValueError, match=r"book\.xlsx: this is a workbook.*save it as CSV"):
        read_text(tmp_path / "book.xlsx")


@pytest.mark.parametrize("data", [bytes(64), random.Random(1).randbytes(999), b"\1\2\3" * 9])
def test_other_binary_files_are_refused(read, data):
    with pytest.raises(ValueError, match="binary file"):
        read(data)


def test_bytes_outside_the_encoding_are_located(read):
    with pytest.raises(ValueError, match="line 3: this is not utf-8 text"):
        read(b"a\r\nb\r\n\xb5", "utf-8")


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_unknown_encoding(read, encoding):
    with pytest.raises(ValueError, match="unknown encoding"):
        read(b"1", encoding)


def test_a_doubled_carriage_return_is_one_line_end(read):
    assert read(b"a\r\r\nb\r\r\n\r\r\nc\r\rd") == "a\nb\n\nc\n\nd"


def test_streams():
    assert read_text(io.StringIO(TEXT), "cp1251") == TEXT
    assert read_text(io.BytesIO(TEXT.encode("utf-16"))) == TEXT


class Endless:
    name = "<stdin>"

    def __init__(self, pattern):
        self.pattern, self.given = pattern, 0

    def read(self, size):
        self.given += size
        return self.pattern * (size // len(self.pattern))


@pytest.mark.parametrize(
    ("pattern", "message", "most"),
    [
        (b"\0", "binary file", 1e6),
        ("\0\1", "binary file", 1e6),
        (b"1,", "line 1: the line is over the limit of 16 MB", 17e6),
        (b"\n", "over the limit of 10,000,000 lines", 11e6),
        ("\r", "over the limit of 10,000,000 lines", 11e6),
        (b"1" * 999 + b"\n", "over the limit of 20 MB", 21e6),
    ],
    ids=range(6),
)
def test_endless_input_is_refused_early(monkeypatch, pattern, message, most):
    monkeypatch.setattr("vintagefit_legacy.host.text.MOST_BYTES", 20_000_000)
    stream = Endless(pattern)
    with pytest.raises(ValueError, match=f"standard input.*{message}"):
        read_text(stream)
    assert stream.given < most
