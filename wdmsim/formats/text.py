"""Reads a file's text, in whichever encoding it was saved."""

import codecs
import re

from wdmsim.errors import InputError
from wdmsim.formats.mistakes import quoted, some
from wdmsim.model.limits import MAX_NESTING

_CODE_PAGE = re.compile(r"cp\d|iso8859|koi8|mac-|gb|big5|shift_jis|euc_|tis-|utf-8")
_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}encoding=["']([\w-]{1,30})""")
_OTHER_ENCODING = 'Save it as UTF-8, or set files.encoding, such as "cp1250" or "cp1251".'


def decode(data: bytes, stated: str | None = None) -> tuple[str, str | None]:
    """Return the text with plain newlines, and a warning if its encoding had to be assumed.

    Text that is not Unicode is in the `stated` encoding, or that which XML declares, or else in
    Windows-1252.
    """
    if not stated and (declared := _DECLARED.match(data)):
        stated = declared[1].decode() if is_code_page(declared[1].decode()) else None
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif data[:2].count(0) == 1:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", stated or "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
            return text, _assumed(text) if encoding == "cp1252" and not stated else None
    if b"\0" not in data and len(encodings) > 1:
        raise InputError(f"it is text in neither UTF-8 nor {encodings[1]}. {_OTHER_ENCODING}")
    raise InputError("it has binary bytes, and is no workbook. Save it as UTF-8 text or as .xlsx.")


def is_code_page(name: str) -> bool:
    """Whether this names an encoding that files are saved in."""
    try:
        return bool(_CODE_PAGE.match(codecs.lookup(name).name))
    except (LookupError, ValueError):
        return False


def _assumed(text: str) -> str:
    words = re.findall(r"[^\s,;|\"']+", text[max(_first_accent(text) - 30, 0) :][:2_000])
    shown = some(dict.fromkeys(quoted(word) for word in words if not word.isascii()), 3)
    return (
        f"it is not UTF-8, and is taken as Windows-1252, which gives {shown}. "
        f"Is that misspelt? {_OTHER_ENCODING}"
    )


def _first_accent(text: str) -> int:
    return found.start() if (found := re.search(r"[^\x00-\x7f]", text)) else 0


def check_nesting(depth: int) -> None:
    """Refuse a document whose elements lie this deep inside one another, if that is too deep."""
    if depth > MAX_NESTING:
        raise InputError(f"it is nested too deeply: the limit is {MAX_NESTING} levels.")
