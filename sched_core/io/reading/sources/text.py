"""Bytes to text: Unicode in any form, and the Windows code pages."""

import codecs
import re
import unicodedata
from collections.abc import Mapping

from sched_core.io.reading.findings import Findings
from sched_core.model.faults import Fault, InputError, quote

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp850": "Western European, MS-DOS",
    "mac_roman": "Western European, Macintosh",
}
# The first bytes of the everyday characters in each two-byte code page.
_EVERYDAY = {
    "gbk": ("gb2312", {0xA1, 0xA3, *range(0xB0, 0xD8)}),
    "cp950": ("big5", set(range(0xA1, 0xC7))),
    "cp932": ("shift_jis", {0x81, 0x82, 0x83, *range(0x88, 0x99)}),
    "cp949": ("euc_kr", {0xA1, 0xA3, *range(0xB0, 0xC9)}),
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = re.compile("[\x00-\x08\x0e-\x19\x1b]")
_FIELD = re.compile(rb'[^,;\t\r\n"]+')
_SIGNS = re.compile("[\xa0€£°±×µ²³½¼¾§®™«»„“”‘’–—…·]")
_NOT_LATIN = "[^\x00-\u024f]"
_INSIDE_LATIN_WORD = re.compile(f"[A-Za-z]{_NOT_LATIN}[a-z]|{_NOT_LATIN}[a-z]{{3}}")
_MOST_FIELDS = 300


def decode_all(files: Mapping[str, bytes], encoding: str | None, log: Findings) -> dict[str, str]:
    """Each file's text. Those not in Unicode share one code page, so that their names agree."""
    forms = {name: _unicode_form(data) for name, data in files.items()}
    legacy = [name for name, form in forms.items() if form is None]
    for name in legacy:
        _check_is_text(name, files[name].decode("latin-1"))
    if legacy and encoding is None:
        encoding = _code_page(", ".join(legacy), b"\n".join(files[name] for name in legacy), log)
    return {
        name: _decode(name, data, forms[name] or encoding or "") for name, data in files.items()
    }


def _unicode_form(data: bytes) -> str | None:
    for mark, form in _MARKS:
        if data.startswith(mark):
            return form
    start = data[:2_000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _decode(name: str, data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedy = "Save the file as UTF-8, or choose its encoding"
        raise InputError(Fault(f"this is not {encoding} text", remedy, name, line)) from None
    except (LookupError, ValueError):
        remedy = f"Use one of {', '.join(CODE_PAGES)}"
        raise InputError(Fault(f"there is no encoding {quote(encoding)}", remedy)) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # old programs pad a file or mark its end
    _check_is_text(name, text)
    return text


def _check_is_text(name: str, text: str) -> None:
    if len(_BINARY.findall(text[:2_000])) > 8:
        message = "this is neither text nor a workbook"
        raise InputError(Fault(message, "Give a workbook, CSV files or a JSON file", name))
    if found := _BINARY.search(text):
        message = f"the line holds the invisible control character {ord(found[0])}"
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(Fault(message, "Type it again, or export the file again", name, line))


def _code_page(label: str, data: bytes, log: Findings) -> str:
    """The code page under which the text is made of words. No file states its own, so say so."""
    foreign = (field for field in _FIELD.findall(data) if not field.isascii())
    fields = list(dict.fromkeys(foreign))[:_MOST_FIELDS]
    sample = b"\n".join(fields)
    readings: dict[str, str] = {}
    for page in CODE_PAGES:
        if (text := _as_words(sample, page)) is not None:
            readings.setdefault(text, page)
    pages = list(readings.values())
    if not pages or _mostly_utf8(fields):
        stray = next(field for field in fields if _unicode_form(field) != "utf-8")
        message = f"the cell {quote(stray.decode(errors='replace'))} is not UTF-8"
        remedy = "Type it again and save the file as UTF-8, or choose the encoding (--encoding)"
        raise InputError(Fault(f"{message}, and no code page fits the whole text", remedy, label))
    # Icelandic letters are far more often Turkish or Czech ones in the wrong code page.
    western = "cp1252" in pages and not re.search("[ðýþ]", sample.decode("cp1252").lower())
    chosen = pages[0] if western or len(pages) == 1 else _by_language(sample, pages)
    if chosen is None:
        examples = " or ".join(f"{quote(fields[0].decode(page))} in {page}" for page in pages)
        message = f"it is not UTF-8, and its encoding is ambiguous: one cell reads {examples}"
        remedy = "Save it as UTF-8, or choose its encoding (--encoding)"
        raise InputError(Fault(message, remedy, label))
    log.note(
        label,
        f"not UTF-8, so read as {CODE_PAGES[chosen]} ({chosen}), in which one cell is "
        f"{quote(fields[0].decode(chosen))}. If that is wrong, choose the encoding (--encoding).",
    )
    return chosen


def _mostly_utf8(fields: list[bytes]) -> bool:
    """A code page would garble such text. Its own cells pass for UTF-8 only by rare chance."""
    return 3 * sum(_unicode_form(field) == "utf-8" for field in fields) > len(fields)


def _as_words(sample: bytes, page: str) -> str | None:
    """The sample in this code page, or None if nobody would have written that."""
    try:
        text = sample.decode(page)
        if page in _EVERYDAY:
            codec, everyday = _EVERYDAY[page]
            rare = [c for c in re.findall(_NOT_LATIN, text) if c.encode(codec)[0] not in everyday]
            return None if rare or _INSIDE_LATIN_WORD.search(text) else text
    except UnicodeError:
        return None
    if re.search(rf"[^\W\d](?![\xa0’–—×²³®™…“”»]){_SIGNS.pattern}[^\W\d]|[a-z][²³][a-z]", text):
        return None
    runs = re.findall("[A-Za-z\x80-\U0010ffff]+", _SIGNS.sub(" ", text))
    return text if all(map(_is_word, runs)) else None


def _is_word(word: str) -> bool:
    if word.isascii():
        return True
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
    accents_only = "LATIN" in scripts and re.search("[^A-Za-z]{4}|^[^A-Za-z]{2,}$", word)
    plain = word.replace("ß", "")
    cased = plain.isupper() or plain[1:] == plain[1:].lower()
    return word.isalpha() and len(scripts) == 1 and cased and not accents_only


def _by_language(sample: bytes, pages: list[str]) -> str | None:
    """The code page whose reading is clearly the most like some language, if there is one."""
    from charset_normalizer import from_bytes

    if not _EVERYDAY.keys().isdisjoint(pages):  # a few names are too little to tell these by
        return None
    ranked = sorted(from_bytes(sample, cp_isolation=pages), key=lambda match: -match.coherence)
    best, second, *_ = (*(match.coherence for match in ranked), 0.0, 0.0)
    if best < second + 0.2:
        return None
    name = codecs.lookup(ranked[0].encoding).name
    return next(page for page in pages if codecs.lookup(page).name == name)
