"""Names of files and folders that come from a user's text."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Collection

# Letters and digits of any script, with spaces, dots and hyphens between them.
_PLAIN = re.compile(r"\w(?:[\w .-]*\w)?")
# Windows keeps these for devices, whatever ending follows.
_DEVICE = re.compile(r"(?:con|prn|aux|nul|(?:com|lpt)\d) *(?:\..*)?", re.IGNORECASE)
# In characters, of up to four bytes each. File systems allow a name 255 bytes.
_LONGEST = 48
_DIGEST_LENGTH = 10


def name_key(name: str) -> str:
    """Normalise a name, so that names compare as they do on Windows and macOS."""
    return unicodedata.normalize("NFC", name).casefold()


def folder_name(text: str, taken: Collection[str]) -> str:
    """Give the text itself if it can name a folder anywhere, and is none of the names `taken`.

    Any other text keeps its letters and digits, and gets a digest that tells it from similar ones.
    """
    is_reserved = name_key(text) in taken or _DEVICE.fullmatch(text)
    if _PLAIN.fullmatch(text) and len(text) <= _LONGEST and not is_reserved:
        return text
    digest = hashlib.sha256(ascii(text).encode()).hexdigest()[:_DIGEST_LENGTH]
    return "-".join([*re.findall(r"\w+", text[:_LONGEST]), digest])
