"""Reads a file's text, in whichever encoding it was saved."""

import codecs

from wdmsim.errors import InputError
from wdmsim.model.limits import MAX_NESTING


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16 or Windows-1252, with plain newlines."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif data[:2].count(0) == 1:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    raise InputError("it has binary bytes, and is no workbook. Save it as UTF-8 text or as .xlsx.")


def check_nesting(depth: int) -> None:
    """Refuse a document whose elements lie this deep inside one another, if that is too deep."""
    if depth > MAX_NESTING:
        raise InputError(f"it is nested too deeply: the limit is {MAX_NESTING} levels.")
