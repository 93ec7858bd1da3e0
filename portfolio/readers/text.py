"""From bytes to text, in whichever encoding a file was saved."""

import codecs
import re
from collections import Counter

from engine.checks import InputError
from portfolio.readers.options import ReadOptions

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference where two fit equally well.
_CODE_PAGES = (
    *("cp1252", "cp1250", "iso8859-2", "cp1251", "cp1253", "cp1254", "cp1257"),
    *("iso8859-15", "mac-roman", "cp850", "cp852"),
)
_EAST_ASIAN = ["cp932", "gb18030", "cp949", "big5"]
_LATIN_ALPHABETS = (
    *("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúñüç", "àèéìòù", "áàâãçéêíóôõú", "åäöé", "æøåé"),
    *("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    *("çğıöşü", "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
)
_SYMBOLS = set("°²³µ€£©®–—‘’“”„«»…·×ºª\xa0")
_NON_ASCII_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]*")


def decode(content: bytes, options: ReadOptions) -> str:
    """Return the file's text, with every line ending as a newline and no byte-order mark."""
    return decode_with_warnings(content, options)[0]


def decode_with_warnings(content: bytes, options: ReadOptions) -> tuple[str, tuple[str, ...]]:
    """Return the text, and a warning if its encoding had to be guessed."""
    encoding = options.encoding or _marked_encoding(content)
    warnings: tuple[str, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f'The encoding "{encoding}" is not known. Enter a name such as utf-8 or cp1252.'
        ) from None
    except ValueError:
        if options.encoding or encoding not in (None, "utf-8"):
            raise InputError(
                f"The file is not valid {encoding} text, so it may be damaged or cut short. "
                "Save it again, or name its encoding with --encoding."
            ) from None
        encoding = encoding or _likeliest_encoding(content)
        text = content.decode(encoding, errors="replace")
        warnings = (
            f"The file is not plain UTF-8 and was read as {encoding}. "
            "If accented letters look wrong, set --encoding.",
        )
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError("The file holds binary data, not text. Save it as CSV or xlsx.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, warnings


def _marked_encoding(content: bytes) -> str | None:
    """Return the encoding shown by a byte-order mark, or by where the zero bytes fall."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    zeros = tuple(head[place::4].count(0) > len(head) / 10 for place in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return patterns.get(zeros)


def _likeliest_encoding(content: bytes) -> str:
    """Pick the code page under which the accented words best fit one language's alphabet.

    General detectors need running prose; a table may hold only one or two such words.
    """
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 20) if first else 0
    sample = content[start : start + 500_000]
    if _is_mostly_utf8(sample):
        return "utf-8"
    words = list(dict.fromkeys(_NON_ASCII_WORD.findall(sample)))[:500]
    fits = {page: _fit([w.decode(page, errors="replace") for w in words]) for page in _CODE_PAGES}
    best = max(fits, key=fits.__getitem__)
    if fits[best] < 0.7 * sum(byte > 127 for word in words for byte in word):
        lines = [line for line in content[: start + 500_000].splitlines() if not line.isascii()]
        import charset_normalizer  # Slow to import, and rarely needed.

        match = charset_normalizer.from_bytes(b"\n".join(lines), cp_isolation=_EAST_ASIAN).best()
        if match and sum(map(len, words)) > 5:
            return match.encoding
    return best


def _is_mostly_utf8(sample: bytes) -> bool:
    """Say whether a few stray bytes are all that stops the text from being UTF-8."""
    text = sample.decode(errors="replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - stray >= 2 * stray


def _fit(words: list[str]) -> int:
    letters: Counter[str] = Counter()
    score = 0
    for word in words:
        unusual = [character for character in word if not character.isascii()]
        if word not in (word.lower(), word.upper(), word.title()):
            score -= 1
        if len(unusual) < 3 or len(unusual) < 0.7 * len(word):
            score += sum(character in _SYMBOLS for character in unusual)
            letters.update(character.lower() for character in unusual)
        elif re.fullmatch("[\u0401-\u045f]+|[\u0386-\u03ce]+", word):
            score += len(word)
    return score + max(sum(letters[each] for each in alphabet) for alphabet in _LATIN_ALPHABETS)
