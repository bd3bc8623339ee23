"""From the bytes of a text to UTF-8, by content and never by name."""

import codecs
import re
import unicodedata

from pyhypersis._base._errors import InputError, warn

_BYTE_ORDER_MARKS = {  # UTF-32 first, since its mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def as_utf8(data: bytes, path: str, encoding: str | None) -> tuple[bytes, str]:
    """The text in UTF-8, and the encoding that it had."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data[:4096])
    name = codecs.lookup(known or "utf-8").name
    if name == "utf-8" and data.isascii():
        return data, name
    try:
        return _evened(data.decode(name)), name
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(name, "replace")
        line = len(re.findall(r"\r\n?|\n", before)) + 1
        where, start = f"{path}, line {line}", error.start
    except UnicodeError as error:
        raise InputError(f"{path}: the text is not valid {name} ({error}). Pass another encoding=.") from None

    if known:
        advice = "It may have been cut short or edited." if marked else "Pass another encoding=."
        raise InputError(f"{where}: the text is not valid {name}. {advice}")
    if re.search(rb"[\x00-\x08\x0e-\x19]", data):
        raise InputError(f"{path}: the file is binary, and neither text nor a gzip, bz2 or xz archive.")
    # With UTF-8 elsewhere in the file, a code page would make two nodes of one name.
    if not data.decode("utf-8", "ignore").isascii() or re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        raise InputError(
            f"{where}: byte {data[start]:#x} is not UTF-8, nor is the file plainly Windows-1252. "
            'Save it as UTF-8, or pass its encoding, such as encoding="cp1250" or "shift_jis".'
        )
    sample = data[max(start - 10, 0) : start + 10].decode("cp1252")
    warn(
        f"{where}: the file is not UTF-8, so it was read as Windows-1252, which gives {sample!r}. "
        'Pass encoding="cp1252" to confirm that, or the right encoding.'
    )
    return _evened(data.decode("cp1252")), "cp1252"


def _evened(text: str) -> bytes:
    """Accents stored apart and no-break spaces would make two nodes of one name. JSON ids stay exact."""
    if not re.match(r"[\ufeff\s]*\{", text):
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return text.encode()


def _unmarked_utf16(head: bytes) -> str | None:
    """Delimiters, digits and Latin letters all have a zero byte, and on the same side."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
