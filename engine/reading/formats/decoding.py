"""Bytes to text: by the byte-order mark, as UTF-8 or UTF-16, or in the likeliest legacy code page."""

import codecs
import re
from collections.abc import Sequence

from engine.reading.cells import Refusal

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Mac Roman",
    "cp850": "DOS Western European",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN_WORD = re.compile(r"(?:[ -~\s\xa0€°²µ·×±–—‘’“”…®™]|[£¥³](?![a-z])|[À-ÖØ-öø-ÿœŒšŠžŽ]{1,2}(?![À-ÿ]))*")
NOT_A_SPREADSHEET = "This is not a spreadsheet that can be read. Use xlsx, xlsm, xlsb, xls, ods, CSV or TSV."


def unicode_text(content: bytes) -> str | None:
    """The text of a Unicode file, or None if the file is in some legacy code page."""
    encoding = next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and (head := content[:200]).count(0) > len(head) / 5:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding == "utf-8-sig" or (encoding is None and _is_mostly_utf8(content)):
            line = content.count(b"\n", 0, error.start) + 1
            raise Refusal(f"Line {line} is not valid UTF-8. Save the file again as 'CSV UTF-8'.") from error
        if encoding:
            raise Refusal(NOT_A_SPREADSHEET) from error
        return None


def _is_mostly_utf8(content: bytes) -> bool:
    """Legacy text hardly ever forms valid UTF-8 by chance, so such a file is UTF-8 with a stray byte."""
    text = content[:1_000_000].decode("utf-8", "replace")
    return len(re.findall("[^\x00-\x7f\ufffd]", text)) > 3 * text.count("\ufffd")


def code_page(contents: Sequence[bytes]) -> str:
    """One guess for all the legacy files of a case, so that a name is at least read alike in each."""
    fields = (field for content in contents for field in re.split(rb"[,;\t\r\n]+", content[:200_000]))
    sample = b"\n".join(dict.fromkeys(field for field in fields if not field.isascii()))
    if _WESTERN_WORD.fullmatch(sample[:5000].decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(CODE_PAGES), threshold=0.5).best()
    return guess.encoding if guess and guess.encoding in CODE_PAGES else "cp1252"


def legacy_text(content: bytes, page: str) -> str:
    """Bytes that the code page leaves undefined still give distinct characters, so that names stay apart."""
    return content.decode(page, "backslashreplace")
