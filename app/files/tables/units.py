"""Units, as they are written in headers and beside numbers."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

_ENERGY = {"kwh": 1e-6, "mwh": 1e-3, "gwh": 1.0, "twh": 1e3}
_YEARLY = ("", "ar", "aar", "a", "y", "yr", "year", "peryear", "perar", "prar")
SIZES: dict[str, dict[str, float]] = {
    "power": {"w": 1e-6, "kw": 1e-3, "mw": 1, "gw": 1e3},
    "energy": {unit + per: size for unit, size in _ENERGY.items() for per in _YEARLY},
    "length": {"mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": 0.3048, "feet": 0.3048}
    | dict.fromkeys(("m", "meter", "meters", "metre", "metres", "moh", "masl"), 1),
    "flow": {"m3s": 1, "m3sek": 1, "m3sec": 1, "cms": 1, "ls": 1e-3, "cfs": 0.028316846592},
    "area": {"m2": 1, "km2": 1e6, "ha": 1e4, "daa": 1e3},
    "volume": {"m3": 1e-6, "km3": 1e3}
    | dict.fromkeys(("millionm3", "millm3", "miom3", "mm3", "mcm", "hm3", "106m3"), 1),
    "time": dict.fromkeys(("years", "year", "yr", "yrs", "ar", "aar"), 1.0)
    | dict.fromkeys(("months", "month", "mnd", "maneder"), 1 / 12)
    | dict.fromkeys(("days", "dager"), 1 / 365),
    "angle": dict.fromkeys(("deg", "degrees", "grader"), 1),
}
MULTIPLES = (
    dict.fromkeys(("k", "t", "thousand", "thousands", "tusen", "1000", "000"), 1e3)
    | dict.fromkeys(("m", "mn", "mio", "mill", "million", "millions", "millioner"), 1e6)
    | dict.fromkeys(("bn", "mrd", "billion", "billions", "milliarder"), 1e9)
)
SYMBOLS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "₺": "TRY", "tl": "TRY"}
LOOSE_SYMBOLS = {"kr": "kr", "kroner": "kr", "$": "$"}
LOOSE_CURRENCIES = {
    "kr": ("NOK", "SEK", "DKK", "ISK"),
    "$": ("USD", "CAD", "AUD", "NZD", "MXN", "CLP", "COP", "ARS"),
}
"""What a symbol may stand for. The first is assumed, unless the request names another."""
PER_ENERGY = {"mwh": 1.0, "kwh": 1e3}
FILLERS = {"in", "i", "at", "per", "pr", "prices", "priser", "price", "level", "of"}

_LETTERS = str.maketrans({"æ": "ae", "ø": "o", "ı": "i", "ß": "ss"})


@dataclass(frozen=True)
class Unit:
    size: float | None
    """In the dimension's base unit. None for money that names no multiple."""
    currency: str | None = None
    price_year: int | None = None


@lru_cache(maxsize=8192)
def words(text: str) -> tuple[str, ...]:
    """Lowercase words with no accents, so that spellings compare equal."""
    split = unicodedata.normalize("NFKD", text[:400]).casefold().translate(_LETTERS)
    plain = "".join(letter for letter in split if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W_]+|[$€£₺%]", plain))


def squash(text: str) -> str:
    return "".join(words(text))


@cache
def _currency_codes() -> frozenset[str]:
    import pycountry

    return frozenset(currency.alpha_3 for currency in pycountry.currencies)


def _currency(word: str) -> str | None:
    if len(word) == 3 and word.upper() in _currency_codes():
        return word.upper()
    return SYMBOLS.get(word) or LOOSE_SYMBOLS.get(word)


def _money(parts: tuple[str, ...], per_energy: bool) -> Unit | None:
    sizes: list[float] = []
    codes: set[str] = set()
    years: set[int] = set()
    for word in re.sub(r"\b1 000\b", "1000", " ".join(parts)).replace("r $", "brl").split():
        prefixed = word[0] in "kmt" and _currency(word[1:])
        if word in MULTIPLES:
            sizes.append(MULTIPLES[word])
        elif per_energy and word in PER_ENERGY:
            sizes.append(PER_ENERGY[word])
        elif code := _currency(word) or prefixed:
            sizes += [] if _currency(word) else [MULTIPLES[word[0]]]
            codes.add(code)
        elif re.fullmatch(r"(19|20)\d\d", word):
            years.add(int(word))
        elif word not in FILLERS:
            return None
    # "kr" beside NOK is one currency. "$" beside it is two, and so no unit.
    codes -= {loose for loose, meanings in LOOSE_CURRENCIES.items() if codes.intersection(meanings)}
    if max(len(sizes), len(codes), len(years)) != 1:
        return None
    return Unit(next(iter(sizes), None), next(iter(codes), None), next(iter(years), None))


@lru_cache(maxsize=4096)
def parse_unit(text: str, dimension: str) -> Unit | None:
    """The unit that a text names, if it is one of this dimension."""
    parts = words(text)
    if dimension in ("money", "price"):
        return _money(parts, dimension == "price")
    size = SIZES.get(dimension, {}).get(
        "".join(parts[1:] if parts[:1] in (("i",), ("in",)) else parts)
    )
    return None if size is None else Unit(size)


def is_unit(text: str) -> bool:
    named = not text.isdigit() and any(parse_unit(text, kind) for kind in (*SIZES, "price"))
    return named or squash(text) in ("", "%", "unit", "enhet", "text", "tekst", "date", "dato")
