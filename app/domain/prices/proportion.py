"""Whether a rise in prices and the currency's fall over the same years can both be true.

Where prices multiply, a currency falls about as much. Lira that are escalated at a dollar's rate
and then exchanged lose nearly all their worth, so the two are compared through the euro.
"""

from app.domain.errors import InvalidInput
from app.domain.notes import Notes
from app.domain.prices.exchange import ExchangeRates

NOTABLE_FALL = 1.5
LEAST_WORTH_KEPT = 0.4
"""Lira and reais that follow their own consumer prices keep over half of their worth in euros."""
USUAL_WORTH_KEPT = 0.85
"""An `escalation_rate` that keeps less gets a warning."""
MOST_WORTH_GAINED = 3.0
"""On top of MOST_EURO_INFLATION in every year."""
MOST_EURO_INFLATION = 0.04


def check_proportion(
    rates: ExchangeRates,
    source: tuple[str, int],
    target: tuple[str, int],
    growth: float,
    rate: float,
    field: str,
    notes: Notes,
) -> None:
    """`growth` moves the source between the two years, and `rate` then exchanges it.

    A gross mismatch is refused before an exchange. Any other is a warning.
    """
    (currency, from_year), (to_currency, to_year) = source, target
    before, after = rates.known("EUR", *source), rates.known("EUR", *target)
    if before is None or after is None:
        return
    fall = after / rate / before
    if to_year < from_year:
        growth, fall = 1 / growth, 1 / fall
    first, last = sorted((from_year, to_year))
    exchanged = currency != to_currency
    too_slow = fall > NOTABLE_FALL and growth < LEAST_WORTH_KEPT * fall
    most = MOST_WORTH_GAINED * (1 + MOST_EURO_INFLATION) ** (last - first) * max(fall, 1)
    refused = exchanged and (too_slow or growth > most)
    escalated = field == "escalation_rate"
    doubtful = escalated and fall > NOTABLE_FALL and growth < USUAL_WORTH_KEPT * fall
    if not (refused or too_slow or doubtful):
        return
    cause = (
        f"{field} seems to follow the prices of another currency, and the cost is far off. Give "
        f"one that follows prices in {currency}"
    )
    own_rate = exchanged and "exchange_rate" in notes.used
    if own_rate and notes.used.isdisjoint(("index", "weights", "escalation_rate")):
        field = "exchange_rate"
        cause = f"{field} seems not to be that of {to_year}, and the cost is far off. Give that"
    by_own_rate = (
        f", with exchange_rate as {rate:g} {to_currency} per {currency}" if own_rate else ""
    )
    message = (
        f"Prices in {currency} were {'escalated' if escalated else 'indexed'} "
        f"{growth:.3g}-fold from {first} to {last}, while a euro came to cost {fall:.3g} times as "
        f"many {currency}{by_own_rate}. So {cause}"
    )
    if not refused:
        notes.warn("escalation_out_of_proportion", field, f"{message}.")
        return
    then = f" exchange_rate is then the rate of {from_year}." if own_rate else ""
    raise InvalidInput(
        f"{message}, or leave {field} out. Or set index_in to wanted, which takes "
        f"{to_currency} of {from_year} and moves that to {to_year}.{then}",
        field=field,
        code="escalation_out_of_proportion",
    )
