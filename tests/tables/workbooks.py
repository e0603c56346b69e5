"""The least that makes a workbook. Each takes {sheet name: rows}."""

import datetime
import io
import struct
import zipfile
from xml.sax.saxutils import escape

_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_DAY_ZERO = datetime.date(1899, 12, 30)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def _xlsx_cell(place, value):
    if isinstance(value, datetime.date):
        return f'<c r="{place}" s="1"><v>{(value - _DAY_ZERO).days}</v></c>'
    if isinstance(value, datetime.time):
        return f'<c r="{place}" s="2"><v>{(value.hour * 60 + value.minute) / 1440}</v></c>'
    if value == "#N/A":
        return f'<c r="{place}" t="e"><v>{value}</v></c>'
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'


def xlsx(sheets, stray=None, merged=None):
    """`stray` is the place of one more cell in each sheet, and `merged` a range such as A2:A3."""
    members, listed, related = {}, "", ""
    for number, (name, rows) in enumerate(sheets.items(), 1):
        data = "".join(
            f'<row r="{i}">'
            + "".join(_xlsx_cell(f"{chr(65 + j)}{i}", value) for j, value in enumerate(row))
            + "</row>"
            for i, row in enumerate(rows, 1)
        )
        data += f"<row>{_xlsx_cell(stray, 1)}</row>" if stray else ""
        path = f"worksheets/sheet{number}.xml"
        merges = f'<mergeCells><mergeCell ref="{merged}"/></mergeCells>' if merged else ""
        members[f"xl/{path}"] = f"<worksheet><sheetData>{data}</sheetData>{merges}</worksheet>"
        listed += f'<sheet name="{name}" sheetId="{number}" r:id="s{number}"/>'
        related += f'<Relationship Id="s{number}" Type="{_RELATIONS}/worksheet" Target="{path}"/>'
    formats = "".join(f'<xf numFmtId="{code}"/>' for code in (0, 14, 21))
    root = f'<Relationship Id="w" Type="{_RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
    book = f'<workbook xmlns:r="{_RELATIONS}"><sheets>{listed}</sheets></workbook>'
    members["_rels/.rels"] = f"<Relationships>{root}</Relationships>"
    members["xl/workbook.xml"] = book
    members["xl/_rels/workbook.xml.rels"] = f"<Relationships>{related}</Relationships>"
    members["xl/styles.xml"] = f"<styleSheet><cellXfs>{formats}</cellXfs></styleSheet>"
    return zipped(members)


def _ods_cell(value):
    if isinstance(value, datetime.timedelta):
        span = f"PT{value // datetime.timedelta(hours=1):02}H00M00S"
        return f'<table:table-cell office:value-type="time" office:time-value="{span}"/>'
    if isinstance(value, str):
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
    number = "" if value is None else f' office:value-type="float" office:value="{value}"'
    return f"<table:table-cell{number}/>"


def ods(sheets):
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, r))}</table:table-row>" for r in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{tables}</office:document-content>",
        }
    )


def _record(code, body=b""):
    return struct.pack("<HH", code, len(body)) + body


def _begin(kind):
    return _record(0x809, struct.pack("<HH12x", 0x600, kind))


def _xls_cell(i, j, value):
    if isinstance(value, str):
        text = value.encode("utf-16-le")
        return _record(0x204, struct.pack("<HHHHB", i, j, 0, len(value), 1) + text)
    return b"" if value is None else _record(0x203, struct.pack("<HHHd", i, j, 0, value))


def xls(sheets):
    """One small sheet: BIFF8 records in eight sectors of a compound file."""
    ((name, rows),) = sheets.items()
    title = name.encode("utf-16-le")
    start = len(_begin(5)) + 12 + len(title) + 4
    stream = _begin(5) + _record(0x85, struct.pack("<IHBB", start, 0, len(name), 1) + title)
    stream += _record(0x0A) + _begin(0x10)
    stream += b"".join(_xls_cell(i, j, v) for i, row in enumerate(rows) for j, v in enumerate(row))
    stream += _record(0x0A)

    def entry(label, kind, child, sector, size):
        fields = (label.encode("utf-16-le"), 2 * len(label) + 2, kind, 1, -1, -1, child)
        return struct.pack("<64sHBBiii36xiQ", *fields, sector, size)

    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)
    head += struct.pack("<5H6x10i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = head.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + directory.ljust(512, b"\0")
    return sectors + stream.ljust(4096, b"\0")
