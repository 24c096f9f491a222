"""Categories as people spell them, and the regions of Norway."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

# Counties from before 2020, from 2020-2023 and from today. The grouping is Belbo's (2016).
REGIONS = {
    "North": "Nordland, Nordlánnda, Troms, Romsa, Tromssa, Finnmark, Finnmárku, Finmarkku",
    "Trøndelag": "Trøndelag, Trondelag, Trööndelage",
    "West": "Rogaland, Hordaland, Sogn og Fjordane, Vestland, Møre og Romsdal, More og Romsdal",
    "South": "Agder",
    "East": "Østfold, Ostfold, Akershus, Oslo, Oslove, Hedmark, Oppland, Innlandet, Buskerud, "
    "Vestfold, Telemark, Viken",
}


@lru_cache(maxsize=4096)
def category_key(value: str | float) -> str:
    """What is left of a category without its case, spaces and hyphens."""
    text = value if isinstance(value, str) else f"{value:.15g}"
    folded = unicodedata.normalize("NFKC", text).casefold()
    # A hyphen before a leading digit is a minus sign.
    return re.sub(r"[\s_]|(?!^-\d)[-‐‑–—]", "", folded) or folded


def spellings(values: Iterable[str | float]) -> dict[str, str]:
    """Each category's key and its commonest spelling, the commonest category first."""
    counts = Counter(value if isinstance(value, str) else f"{value:.15g}" for value in values)
    sizes: Counter[str] = Counter()
    names: dict[str, str] = {}
    for text, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        sizes[category_key(text)] += count
        names.setdefault(category_key(text), text)
    return {key: names[key] for key in sorted(names, key=lambda key: (-sizes[key], key))}


@lru_cache(maxsize=1024)
def known_region(region: str | None, country: str | None, county: str | None) -> str | None:
    """The one given, or else that of a Norwegian county, with or without its Sámi and Kven names."""
    if region:
        return region
    if not county or country not in (None, "NO"):
        return None
    words = " " + " ".join(re.findall(r"\w+", county.casefold())) + " "
    found = [
        one
        for one, counties in REGIONS.items()
        if any(f" {name} " in words for name in counties.casefold().split(", "))
    ]
    return found[0] if len(found) == 1 else None
