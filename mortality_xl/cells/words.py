"""Text without regard to case, accents or spacing."""

import re
import unicodedata


def plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text))
