"""Futures prices from a user's table: one row for each contract on each day."""

import math
import re
from dataclasses import dataclass
from statistics import median

from app.domain.errors import InvalidInput, listing
from app.domain.finance.price_models.calibration import CalibrationOptions, Quote
from app.domain.imports import SkippedRow, TableOptions
from app.domain.limits import Limits
from app.domain.notes import Notes, figure
from app.files.contracts import NORDIC_BASE_LOAD, contract_of
from app.files.tables.columns import Column, Target
from app.files.tables.grid import as_text
from app.files.tables.numbers import is_missing, scaled
from app.files.tables.records import Record, Records, refuse_skipped, type_table
from app.files.tables.stated_units import set_aside_other_tables
from app.files.tables.table import Table, read_table
from app.files.tables.units import LOOSE_CURRENCIES, Unit, parse_unit
from app.files.tables.vocabulary import Vocabulary

DATES = ("trade_date", "delivery_start", "delivery_end")
FUTURES_COLUMNS = Vocabulary(
    [
        Target(
            "trade_date",
            "date",
            "date, trading day, handelsdato, dato",
            last_resorts="trading date, business date",
        ),
        Target("delivery_start", "date", "start, start date, from, leveringsstart, fra"),
        Target("delivery_end", "date", "end, end date, to, leveringsslutt, til"),
        Target(
            "price",
            "price",
            "settlement, settlement price, close, pris, sluttkurs",
            last_resorts="daily fix, settle, settl. price, closing price",
        ),
        Target("currency", "text", "valuta", last_resorts="ccy"),
        Target("contract", "text", last_resorts="product series, kontrakt"),
    ]
)
PRICES = dict.fromkeys(("NOK", "SEK", "DKK"), (20, 20_000)) | dict.fromkeys(
    ("EUR", "USD", "GBP"), (2, 2000)
)
"""The least and the greatest believable median, per MWh."""
_LOAD = re.compile(
    r"(?:(?P<base>base|grund|grunn)|(?:off.?)?peak|spitzen|topp).?(?:load|last)?", re.I
)


@dataclass
class FuturesFile:
    quotes: list[Quote]
    currency: str
    skipped: list[SkippedRow]


def read_futures(
    data: bytes,
    currency: str | None,
    options: CalibrationOptions,
    limits: Limits,
    notes: Notes,
) -> FuturesFile:
    trade_date = options.trade_date  # For a file that has no column of them.
    table = _read_records(data, options, limits, notes)
    _skip_peak_load(table)
    has_periods = table.headers.keys() >= set(DATES[1:])
    if has_periods or "contract" not in table.headers:
        table.require(*DATES[1:], "price")
    else:
        table.require("price")
        _deliver_by_name(table, notes)
    if "trade_date" not in table.headers and trade_date is None:
        detail = "No column was recognised as trade_date. Give trade_date, or map one in columns."
        raise InvalidInput(detail, field="columns", code="missing_column")
    quotes, skipped, seen = [], table.skipped, dict[tuple[object, ...], Record]()
    differing: set[str] = set()
    currencies: set[str | None] = {currency}
    for record in table.records:
        if "trade_date" not in table.headers:
            record.values["trade_date"] = trade_date
        dates = tuple(record.values.get(name) for name in DATES)
        fault = _fault(record)
        if not fault and (first := seen.setdefault(dates, record)) is not record:
            fault = "trade_date", f"Line {first.row} has this contract and day."
            labels = record.attributes.items() - first.attributes.items()
            differing |= {f'"{name}"' for name, value in labels if isinstance(value, str)}
        if fault:
            header = table.headers.get(fault[0]) or table.headers.get("contract")
            skipped.append(SkippedRow(record.row, header, fault[1]))
            continue
        price, stated = record.values["price"], record.values.get("currency", "")
        stated = "" if is_missing(stated) else stated
        in_row = parse_unit(stated, "price") or Unit(None, stated.upper())
        currencies |= {price.unit.currency, in_row.currency}
        traded, start, end = (record.values[name] for name in DATES)
        size = price.unit.size or in_row.size or 1
        quotes.append(Quote(traded, start, end, scaled(price.value, size)))
    skipped.sort(key=lambda row: row.row)
    if not quotes:
        refuse_skipped(skipped)
    if differing:
        message = (
            f"Rows of one contract and day differ in {listing(sorted(differing))}, and the first "
            "of each was used. If they are several areas or products, keep the rows of one."
        )
        notes.warn("several_products", None, message)
    code = _one_currency(currencies, notes)
    least, most = PRICES.get(code, (2, math.inf))
    if not least <= (middle := median(abs(quote.price) for quote in quotes)) <= most:
        notes.warn(
            "unlikely_unit",
            table.headers["price"],
            f"The median price is {figure(middle)} {code} per MWh, which is hard to believe. If the "
            f'column is per kWh, map it to "price [{code}/kWh]" or "price [cent/kWh]" in columns.',
        )
    return FuturesFile(quotes, code, skipped)


def _read_records(data: bytes, options: TableOptions, limits: Limits, notes: Notes) -> Records:
    """A column of contract names is known by its cells, whatever its header."""
    table = read_table(data, FUTURES_COLUMNS.recogniser(options), options, limits, notes)
    columns = FUTURES_COLUMNS.assign(table.headers, options, notes)
    if column := _unnamed_contracts(table, columns):
        column.target, column.attribute = FUTURES_COLUMNS.targets["contract"], None
    set_aside_other_tables(table, columns, FUTURES_COLUMNS)
    return type_table(table, columns, options, notes)


def _unnamed_contracts(table: Table, columns: list[Column]) -> Column | None:
    """The column of contract names under an unknown header, if it cannot be one end of a delivery.

    A date, or a month beside another column of periods, can be either.
    """
    if any(column.field in ("contract", *DATES[1:]) for column in columns):
        return None
    found = []
    for column in (column for column in columns if column.attribute and not column.mapped):
        names = [as_text(cells[column.position]) for _, cells in table.rows[:200]]
        periods = [None if name.isdigit() else contract_of(name) for name in names]
        if 2 * sum(map(bool, periods)) > len(names) and not _are_dates(names):
            found.append((column, [period and period.end for period in periods]))
    return found[0][0] if found and all(ends == found[0][1] for _, ends in found) else None


def _are_dates(names: list[str]) -> bool:
    return all(re.fullmatch(r"\d{4}-\d\d-\d\d|", name) for name in names)


def _skip_peak_load(table: Records) -> None:
    """Where a column tells base load from peak load."""
    for name in (column.attribute for column in table.columns if column.attribute):
        loads = [_LOAD.fullmatch(str(record.attributes.get(name))) for record in table.records]
        if any(load and load["base"] for load in loads):
            peaks = {
                r.row
                for r, load in zip(table.records, loads, strict=True)
                if load and not load["base"]
            }
            message = "The row is not base load, as others are. Leave it out."
            table.skipped += [SkippedRow(line, name, message) for line in peaks]
            table.records = [record for record in table.records if record.row not in peaks]


def _deliver_by_name(table: Records, notes: Notes) -> None:
    """Gives each record the period of its contract. One curve cannot be made of several products."""
    header, kept = table.headers["contract"], []
    named = [(record, record.values.get("contract", "")) for record in table.records]
    products = {contract.product for _, name in named if (contract := contract_of(name))}
    if NORDIC_BASE_LOAD not in products and len(products) > 1:
        detail = (
            f'"{header}" has several products: {listing(sorted(products))}. Keep the rows of one.'
        )
        raise InvalidInput(detail, field="file")
    for record, name in named:
        contract = contract_of(name)
        if contract is None:
            fault = "names no delivery period. Write it as Q1 2027, Cal-28 or Jan-27."
        elif contract.product != min(products):
            fault = "is another product than the base load of the other rows. Leave it out."
        else:
            record.values |= {"delivery_start": contract.start, "delivery_end": contract.end}
            kept.append(record)
            continue
        table.skipped.append(SkippedRow(record.row, header, f'"{name[:60]}" {fault}'))
    table.records = kept
    notes.assume("delivery_start", header, "Each delivery period follows from the contract's name.")
    if kept and _are_dates([name for _, name in named]):
        message = (
            "Each date was taken as the contract for that one month. If any runs for a quarter or a "
            "year, map this column to delivery_start, and add delivery_end."
        )
        notes.warn("dates_as_months", header, message)
    if products and min(products) != NORDIC_BASE_LOAD:
        message = (
            f'The names also say "{min(products)}". They were taken to be prices of base load.'
        )
        notes.warn("unknown_product", header, message)


def _one_currency(found: set[str | None], notes: Notes) -> str:
    loose = sorted(found & LOOSE_CURRENCIES.keys(), key=str)
    named = sorted(code for code in found if code and code not in LOOSE_CURRENCIES)
    if not named and loose == ["kr"]:
        notes.assume("currency", "NOK", "Kroner and øre were read as Norwegian.")
        return "NOK"
    named += [str(sign) for sign in loose if named and named[0] not in LOOSE_CURRENCIES[str(sign)]]
    if len(named) > 1:
        detail = f"The prices are said to be in {listing(named)}. Use one currency throughout."
        raise InvalidInput(detail, field="currency", code="mixed_currencies")
    if not named:
        detail = "The prices name no currency. Give currency, or head them price (EUR/MWh)."
        raise InvalidInput(detail, field="currency", code="missing_input")
    return named[0]


def _fault(record: Record) -> tuple[str, str] | None:
    values = record.values
    for name in (*DATES, "price"):
        if name not in values:
            return name, "The cell is empty. Fill it in, or leave the row out."
        if name != "price" and not 1900 <= values[name].year < 2200:
            return name, "The year is not between 1900 and 2200. Correct it."
    if values["price"].value == 0:
        return "price", "A price of zero stands for no trade. Fill it in, or leave the row out."
    if abs(values["price"].value) > 1e6:
        return "price", "The price is over a million. Give it per MWh."
    if values["delivery_end"] < values["delivery_start"]:
        return "delivery_end", "Delivery ends before it starts. Correct the dates."
    if values["delivery_start"] < values["trade_date"]:
        return "delivery_start", "Delivery has begun, so the price is partly history. Leave it out."
    return None
