"""The words that label columns, ages and sexes."""

import re
import unicodedata
from functools import lru_cache

from mortality_xl.cells.numbers import to_number
from mortality_xl.cells.values import as_text
from mortality_xl.core.tables import Sex

OLDEST_AGE = 150
YEARS = range(1000, 3001)
SEXES: tuple[Sex, ...] = ("male", "female", "total")

# Statistical offices tell these apart by case alone: Dx are deaths, dx the life table's.
_BY_CASE = {"Dx": "deaths", "Px": "exposure", "Ex": "exposure"}
_CASE_MATTERS = {"dx", "px", "lx", "ex", "tx"}

_SYNONYMS = {
    "age": "age, ages, x, vek, alter",
    "issue_age": "issue age, entry age, select age, age at entry, vstupni vek, eintrittsalter",
    "ultimate": "ultimate, ult",
    "year": "year, years, calendar year, rok, jahr",
    "sex": "sex, gender, pohlavi, pohlavie, geschlecht",
    "cohort": "cohort, birth year, year of birth, kohorta, generace, rok narozeni, geburtsjahr",
    "country": "country, zeme, krajina, land",
    "duration": "duration, policy year",
    "mx": "mx, m x",
    "qx": "qx, q x",
    "deaths": "deaths, zemreli, zomreti, umrti, todesfalle, gestorbene",
    "exposure": "exposure, exposures, expozice, expozicia",
    "population": "population, populace, pocet obyvatel, bevolkerung",
    "male": "male, males, men, muz, muzi, mann, manner, mannlich",
    "female": "female, females, women, zena, zeny, frau, frauen, weiblich",
    "total": "total, both, celkem, spolu, insgesamt",
}
_MEANINGS = {word: name for name, words in _SYNONYMS.items() for word in words.split(", ")}
_SEX_LETTERS = {"m": "male", "f": "female", "z": "female", "w": "female", "t": "total"}

# What the title line of a Human Mortality Database file says of its values.
_TITLE_KINDS = {
    "death rates (period": "mx",
    "deaths (period": "deaths",
    "deaths (lexis": "deaths",
    "exposure to risk (period": "exposure",
    "population size (": "population",
}


def _words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def column_name(cell: object) -> str:
    """The standard name of a header, or its own words in lower case."""
    return _column_name(as_text(cell))


@lru_cache(maxsize=1024)
def _column_name(text: str) -> str:
    if text.casefold() in _CASE_MATTERS:
        return _BY_CASE.get(text, text)
    words = _words(text)
    if " ".join(words) in _MEANINGS:
        return _MEANINGS[" ".join(words)]
    # A header may say one thing in several languages.
    meanings = {_MEANINGS.get(word, "") for word in words}
    if len(meanings) == 1 and "" not in meanings:
        return meanings.pop()
    return "_".join(words) or text


def to_sex(cell: object) -> Sex | None:
    name = column_name(cell)
    name = _SEX_LETTERS.get(name, name)
    return next((sex for sex in SEXES if sex == name), None)


def to_whole(cell: object) -> int | None:
    number = to_number(cell)
    return int(number) if number is not None and number.is_integer() else None


def to_year(cell: object) -> int | None:
    year = to_whole(cell)
    return year if year is not None and year in YEARS else None


def is_open_age(cell: object) -> bool:
    return isinstance(cell, str) and cell.rstrip().endswith("+")


def to_age(cell: object) -> int | None:
    """A whole age; the open age 110+ gives 110."""
    age = to_whole(as_text(cell)[:-1] if is_open_age(cell) else cell)
    return age if age is not None and 0 <= age <= OLDEST_AGE else None


def kind_in_title(title: str) -> str | None:
    text = " ".join(title.casefold().split())
    return next((kind for words, kind in _TITLE_KINDS.items() if words in text), None)


def sex_in_title(title: str) -> Sex | None:
    """The sex that a title names, if it names just one."""
    named = {_MEANINGS.get(word) for word in _words(title)} & {"male", "female"}
    return to_sex(named.pop()) if len(named) == 1 else None
