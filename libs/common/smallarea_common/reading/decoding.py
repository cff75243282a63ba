"""From bytes in any common encoding to UTF-8 with plain line ends."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import files
from smallarea_common.reading.files import UserFile, size_in_words, too_large

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5"]
_COMMON_SIGNS = set("\u00a0–—‘’“”…•†‡©®°±²≤≥£€§·ºª«»µ×")
_FOREIGN_WORD = re.compile(rb"[A-Za-z\x80-\xff]{1,40}")


def read_text(
    file: UserFile,
    *,
    most_bytes: int = files.MOST_TEXT_BYTES,
    warn: Callable[[str], None] | None = None,
) -> str:
    """The whole of a small text file, in NFC, with plain spaces and line feeds.

    `warn` is told if the code page had to be worked out.
    """
    with file.open() as stream:
        content = stream.read(most_bytes + 1)
    if len(content) > most_bytes:
        raise too_large(file.name, f"is larger than {size_in_words(most_bytes)}")
    warnings: list[str] = []
    text = b"".join(Decoder(file.name, None, warnings).lines([content])).decode()
    if warn and warnings:
        warn(warnings[0])
    # Text pasted from a web page or an email has no-break spaces, which TOML refuses.
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


class Decoder:
    """Settles a file's encoding at the first byte that is not ASCII, however late that comes."""

    def __init__(
        self, name: str, encoding: str | None, warnings: list[str], hint: str | None = None
    ) -> None:
        """`hint` is a code page that the file declares, for use if it is not UTF-8."""
        self._hint = hint
        self._name = name
        self._warnings = warnings
        self._encoding = None
        if encoding:
            try:
                b"a".decode(encoding, "ignore")
                self._encoding = codecs.lookup(encoding).name.removesuffix("-sig")
            except (LookupError, ValueError):
                raise SmallAreaError(
                    f"{name}: there is no encoding {quote(encoding)}. "
                    "Examples are 'utf-8', 'utf-16', 'cp1252' and 'cp1250'."
                ) from None

    def lines(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """UTF-8 in runs of whole lines, each ended by a line feed."""
        rest, line = b"", 1
        for piece in chain(self._narrowed(iter(pieces)), [None]):
            if piece is None:
                # DOS ended files with Ctrl-Z.
                run = rest.rstrip(b"\x1a\0")
                run += b"\n" if run and not run.endswith(b"\r") else b""
            else:
                piece = rest + piece
                # A final carriage return may be the first half of a Windows line end.
                end = 1 + (feed if (feed := piece.rfind(b"\n")) >= 0 else piece.rfind(b"\r", 0, -1))
                run, rest = piece[:end], piece[end:]
                if len(rest) > files.MOST_LINE_BYTES:
                    most = size_in_words(files.MOST_LINE_BYTES)
                    raise too_large(self._name, f"has a line longer than {most}")
            if b"\r" in run:
                run = run.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if b"\0" in run:
                raise SmallAreaError(
                    f"{self._name} is not text, nor another format that smallarea reads. "
                    "Save a table as CSV, Excel, DBF or Parquet, and any other file as UTF-8 text."
                )
            if run:
                yield self.utf8(run, line)
                line += run.count(b"\n")

    def utf8(self, run: bytes, first_line: int | None) -> bytes:
        if run.isascii():
            return run
        self._encoding = self._encoding or self._detect(run)
        try:
            return run.decode(self._encoding).replace("\ufeff", "").encode()
        except UnicodeError as error:
            above = run.count(b"\n", 0, getattr(error, "start", 0))
            place = f", row {first_line + above:,}" if first_line else ": some text"
            raise SmallAreaError(
                f"{self._name}{place} is not in the encoding of the rest of the file "
                f"({self._encoding}). Save the whole file as UTF-8."
            ) from None

    def _narrowed(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        """The pieces in an encoding where a line end is one byte."""
        first = next(pieces, b"")
        marked = next((name for mark, name in _MARKS if first.startswith(mark)), None)
        self._encoding = marked or self._encoding or _unmarked_utf16(first[:2000])
        wide = self._encoding
        if wide is None or not wide.startswith(("utf-16", "utf-32")):
            yield from chain([first], pieces)
            return
        if wide == "utf-16" and not marked:
            wide = _unmarked_utf16(first[:2000]) or wide
        self._encoding = "utf-8"
        try:
            for text in codecs.iterdecode(chain([first], pieces), wide):
                yield text.encode()
        except UnicodeError:
            raise SmallAreaError(
                f"{self._name} is not valid {wide.upper()} throughout. Save it as UTF-8."
            ) from None

    def _detect(self, run: bytes) -> str:
        if _decoded(run, "utf-8") is not None:
            return "utf-8"
        if self._hint:
            return self._hint
        words = list(dict.fromkeys(w for w in _FOREIGN_WORD.findall(run) if not w.isascii()))[:500]
        if 2 * sum(_decoded(word, "utf-8") is not None for word in words) >= len(words):
            return "utf-8"
        page = _code_page(words)
        if page is None:
            raise SmallAreaError(
                f"{self._name} is not UTF-8, and its encoding cannot be told from its text. "
                "Save it as UTF-8 (in Excel, 'CSV UTF-8'), or in a dataset name the encoding of "
                'a table, such as encoding = "cp1251".'
            )
        self._warnings.append(
            f"{self._name} is not UTF-8 and was read as {page}, which gives "
            f"{quote(words[0].decode(page, 'replace'))}. If that is wrong, save it as UTF-8."
        )
        return page


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(words: list[bytes]) -> str | None:
    """The code page in which the words look most like words.

    Statistical detectors need prose, and a table may hold only one accented name, so they are
    asked only about other alphabets.
    """
    oddness = {page: sum(_is_odd(_decoded(w, page)) for w in words) for page in _LATIN_PAGES}
    best = min(oddness, key=oddness.__getitem__)
    if oddness[best] <= len(words) / 4:
        return best

    from charset_normalizer import from_bytes

    match = from_bytes(b" ".join(words), cp_isolation=_OTHER_PAGES).best()
    return match.encoding if match and len(words) >= 20 and match.coherence >= 0.3 else None


def _is_usual(character: str) -> bool:
    return unicodedata.category(character) in ("Ll", "Lu") or character in _COMMON_SIGNS


def _is_odd(word: str | None) -> bool:
    if word is None or not all(map(_is_usual, word)):
        return True
    if re.search(r"(?<![dlDLO])’(?!s$)[a-z]", word):
        return True
    if re.search(r"[^\x00-\x7f]{4}|[A-Za-z][^\w\u00a0’–—·][a-z]|[a-z][²ºª][a-z]", word):
        return True
    tail = [c for c in re.split("[\u00a0’–—]", word)[0][1:] if c.isalpha() and c != "ß"]
    return any(c.islower() for c in tail) and any(c.isupper() and not c.isascii() for c in tail)
