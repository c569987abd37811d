"""Bytes to text: Unicode where the bytes show it, and otherwise the likeliest code page."""

import codecs
import re
from contextlib import suppress

from instances.errors import InputError, shown

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp1257", "cp932", "gb18030", "cp949", "cp950"]
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*+")
_UTF8_LETTER = re.compile(rb"(?<=[A-Za-z])[\xc3-\xc5][\x80-\xbf](?![\x80-\xff])")
_ORDINARY_SIGNS = "\xa0€£°–—‘’“”„«»×®™©§µ…·"  # noqa: RUF001


class NotTextError(InputError):
    """Bytes that are text in no encoding."""


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, with its line ends made `\\n` and any DOS end mark dropped, and its encoding in words."""
    encoding = encoding or _marked(content)
    try:
        text, words = content.decode(encoding or "utf-8"), encoding or "utf-8"
    except LookupError:
        raise InputError(f"encoding: {shown(encoding)} is not a text encoding that Python knows") from None
    except UnicodeError as error:
        if encoding or len(_UTF8_LETTER.findall(content[:1_000_000])) > 1:
            encoding = encoding or "utf-8"
            line = content[: getattr(error, "start", 0)].decode(encoding, "ignore").count("\n") + 1
            raise InputError(f"line {line}: not {encoding} text; the file mixes encodings, or is damaged") from None
        encoding = _code_page(content)
        text, words = content.decode(encoding), f"{encoding} (a guess, which only labels depend on; see --encoding)"
    text = text.lstrip("\ufeff").rstrip("\0\x1a \r\n")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (position := text.find("\0")) >= 0:
        raise NotTextError(f"line {text.count(chr(10), 0, position) + 1}: a NUL byte; this is not a text file")
    return text, words


def _marked(content: bytes) -> str | None:
    """By its mark, or by the zero bytes that digits and separators have in UTF-16."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> str:
    """A detector has too little to go on in a few accented labels, so the Latin pages are tried by their spelling."""
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(content[:1_000_000])))[:2000]
    for page in _LATIN_PAGES:
        with suppress(UnicodeError):
            if all(_is_well_spelt(word.decode(page)) for word in words):
                content.decode(page)
                return page
    from charset_normalizer import from_bytes

    guesses = from_bytes(b" ".join(words), cp_isolation=_OTHER_PAGES, preemptive_behaviour=False)
    for page in (*(guess.encoding for guess in guesses), "cp1252"):
        with suppress(UnicodeError):
            content.decode(page)
            return page
    return "latin-1"


def _is_well_spelt(text: str) -> bool:
    words = re.split(f"[{_ORDINARY_SIGNS}]", re.sub(r"\bm[²³]", "", text))
    return all(
        word.isascii()
        or (
            (word.isalpha() and (word.isupper() or word[1:].islower() or len(word) == 1))
            and (len(word) < 3 or sum(map(str.isascii, word)) >= len(word) / 4)
        )
        for word in words
    )
