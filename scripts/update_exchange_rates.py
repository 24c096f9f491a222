"""Print the next version of models/exchange-rates/ecb, from the installed CurrencyConverter.

The service reads a committed table, not the package, so that upgrading a dependency never
changes an answer.

    python scripts/update_exchange_rates.py 2 > models/exchange-rates/ecb/2.json
"""

import json
import statistics
import sys
from collections import defaultdict
from datetime import date, timedelta

from currency_converter import CurrencyConverter, RateNotFoundError

from app.domain.prices.exchange import ExchangeRates

DAYS_IN_A_WHOLE_YEAR = 250


def yearly_means(converter: CurrencyConverter, currency: str) -> dict[int, float]:
    first, last = converter.bounds[currency]
    rates = defaultdict(list)
    for day in (first + timedelta(days=n) for n in range((last - first).days + 1)):
        try:
            rates[day.year].append(converter.convert(1, "EUR", currency, date=day))
        except RateNotFoundError:
            continue
    return {
        year: float(f"{statistics.fmean(values):.7g}")
        for year, values in rates.items()
        if len(values) >= DAYS_IN_A_WHOLE_YEAR and last >= date(year, 12, 29)
    }


if __name__ == "__main__":
    ecb = CurrencyConverter()
    table = ExchangeRates(
        name="ecb",
        source="European Central Bank, euro reference rates: the mean of each whole year's days.",
        per_euro={code: yearly_means(ecb, code) for code in sorted(ecb.currencies - {"EUR"})},
    )
    print(json.dumps(table.numbered("ecb", int(sys.argv[1])).model_dump(mode="json"), indent=1))
