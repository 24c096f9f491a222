"""A screening as sheets for people: a summary, the ranking, and each warning once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from app.domain.finance.waiting.market import PortfolioMarket
from app.domain.screening.tables import parsed_rows
from app.files.export import Value
from app.files.readable_sheets import (
    DECISIONS,
    HEADER_ROW,
    LINE_HEIGHT,
    Kind,
    SheetWriter,
    Table,
)
from app.files.screening_warnings import NumberedWarnings, Row

BEST_SHOWN, COUNTIES_SHOWN = 10, 20
RANKED_BY = {
    "cost_per_kw": "cost per kW",
    "cost_per_kwh": "cost per yearly kWh",
    "probability_over_budget": "chance of going over the budget",
    "npv": "NPV",
    "expected_npv": "NPV at the mean cost",
    "lcoe": "cost of electricity",
    "break_even_price": "break-even price",
    "probability_ever": "chance of reaching the trigger",
}
BRIEFLY = DECISIONS | {"unlikely": "Trigger unlikely"}
A3, A4 = 8, 9
TENTHS, SHARE = "#,##0.0", "0%"
UNITS = {
    "% a year": (
        *("risk_free_rate", "discount_rate", "inflation", "escalation_rate", "drift"),
        *("volatility", "price_growth", "certificate_growth"),
    ),
    "% of the investment a year": ("om_share", "property_tax_share"),
    "% of the investment": ("spending_profile",),
    "% of the mean price": ("capture_rate", "season_factor"),
    " {currency}/MWh": ("current_price", "variable_cost", "certificate_price"),
    " {currency} a year": ("fixed_cost",),
}
"""Of the assumptions and the market's options whose names have none."""


@dataclass(frozen=True)
class Column:
    header: str
    kind: Kind
    value: Callable[[Row], Value]
    number_format: str | None = None
    width: int = 13


def _field(path: str, divisor: float = 1) -> Callable[[Row], Value]:
    def value(row: Any) -> Value:
        for name in path.split("."):
            row = row and row.get(name)
        return row / divisor if row and divisor != 1 else row  # type: ignore[no-any-return]

    return value


PLANT = (
    Column("Project", "text", lambda row: row["name"] or row["external_id"], width=30),
    Column("County", "text", _field("county"), width=20),
    Column("Capacity, MW", "number", _field("capacity_mw"), width=11),
    Column("Production, GWh a year", "number", _field("annual_production_gwh"), TENTHS),
)


class ScreeningReport:
    """`summary` is a screening without its rows, and the others are the pieces of those."""

    def __init__(self, summary: Row, rows: Sequence[bytes], unranked: Sequence[bytes]) -> None:
        self._summary, self._rows, self._unranked = summary, rows, unranked
        self._overview, self._currency = summary["overview"], summary["currency"]
        self._millions = f"million {self._currency}"
        self._numbered = NumberedWarnings(parsed_rows(rows))

    def add_to(self, book: Any) -> None:
        writer, summary = SheetWriter(book), self._summary
        by = RANKED_BY.get(summary["rank_by"], summary["rank_by"].replace("_", " "))
        whose = f"{summary['portfolio']}, ranked" if "portfolio" in summary else "Ranked"
        when = f" on {summary['created_at'][:10]}" if "created_at" in summary else ""
        about = f"{whose} by {by}{when}. {self._currency} at {summary['price_year']} prices."
        writer.tables(about, self._totals(), self._best(), *self._groups())
        book.get_worksheet_by_name("Summary").set_portrait()
        if self._rows:
            lead = f"{about} The numbers under Warnings are those on the sheet Notes."
            _long_table(writer, "Ranking", lead, self._columns(), self._rows)
        if self._unranked:
            why = Column("Why", "text", _field("error.detail"), width=140)
            _long_table(writer, "Not ranked", about, (*PLANT, why), self._unranked)
        notes = [table for table in self._notes() if table.rows]
        writer.tables("Reasons to trust the ranking less, and what it rests on.", *notes)

    def _columns(self) -> list[Column]:
        money, price = self._millions, f"{self._currency}/MWh"
        level = f"{self._summary['request']['level'] * 100:g}% interval"

        def amount(header: str, path: str) -> Column:
            return Column(f"{header}, {money}", "number", _field(path, 1e6), TENTHS, 15)

        def chance(header: str, path: str) -> Column:
            return Column(header, "percent", _field(path), SHARE)

        return [
            Column("Rank", "money", _field("rank"), width=8),
            *PLANT,
            amount("Median cost", "estimate.median"),
            amount(f"{level}, from", "estimate.prediction_interval.lower"),
            amount(f"{level}, to", "estimate.prediction_interval.upper"),
            Column(f"Cost, {self._currency} per kW", "money", _field("estimate.cost_per_kw")),
            Column(f"Cost, {self._currency} per yearly kWh", "number", _field("cost_per_kwh")),
            chance(f"Chance of the best {self._summary['best_n']:,}", "probability_in_best_n"),
            amount("Budget", "budget"),
            chance("Chance over budget", "probability_over_budget"),
            Column(f"Cost of electricity, {price}", "price", _field("lcoe"), TENTHS),
            Column(f"Break-even, {price}", "price", _field("break_even_price"), TENTHS),
            Column(f"Trigger, {price}", "price", _field("trigger_price"), TENTHS),
            amount("NPV at median cost", "npv"),
            amount("NPV at mean cost", "expected_npv"),
            amount("Option value", "option_value"),
            Column("Decision", "text", lambda row: BRIEFLY.get(row["decision"]), width=18),
            chance("Chance of the trigger", "probability_ever"),
            Column("Model", "text", lambda row: _version(row["estimate"]["model"]), width=26),
            Column("Warnings", "text", self._numbered.of, width=18),
        ]

    def _totals(self) -> Table:
        ranked, total = self._overview["ranked"], self._summary["total"]
        market = self._summary["request"]["market"]
        warnings = len(list(self._warnings()))
        lines: list[tuple[str, float, str, Kind]] = [
            ("Projects ranked", ranked["projects"], "", "money"),
            ("Projects not ranked", self._overview["unranked"], "", "money"),
            ("Warnings, on the sheet Notes", warnings, "", "money"),
            ("Capacity", ranked["capacity_mw"], "MW", "number"),
            ("Production", ranked["annual_production_gwh"], "GWh a year", "number"),
        ]
        if market:
            lines += [("Today's price", market["current_price"], f"{self._currency}/MWh", "price")]
        if total:
            names = {
                "mean": "Total cost, mean",
                "median": "Total cost, median",
                "p10": "Total cost, 10% chance of less",
                "p90": "Total cost, 10% chance of more",
            }
            lines += [(names[n], total[n] / 1e6, self._millions, "number") for n in names]
            lines += [("Correlation of cost errors", total["correlation"], "", "number")]
        columns: list[tuple[str, Kind]] = [("In all", "text"), ("", "number"), ("", "text")]
        return Table("Summary", columns, [line[:3] for line in lines], [line[3] for line in lines])

    def _best(self) -> Table:
        best = list(islice(parsed_rows(self._rows), BEST_SHOWN))
        starts = ("Capacity", "Production", "Median cost", "NPV at median", "Decision", "County")
        columns = [
            one for start in starts for one in self._columns() if one.header.startswith(start)
        ]
        columns = _filled(columns, best)
        return Table(
            "Best",
            [(f"The best {len(best)}", "text"), *((one.header, one.kind) for one in columns)],
            [
                [f"{row['rank']}. {PLANT[0].value(row) or ''}", *(c.value(row) for c in columns)]
                for row in best
            ],
        )

    def _groups(self) -> Iterator[Table]:
        counties = self._overview["counties"]
        most = f"The {COUNTIES_SHOWN} commonest counties" if counties[COUNTIES_SHOWN:] else "County"
        decisions = [one | {"name": DECISIONS[one["name"]]} for one in self._overview["decisions"]]
        for title, groups in (
            ("Decision", decisions),
            (most, counties[:COUNTIES_SHOWN] if any(one["name"] for one in counties) else []),
            ("Cost model", self._overview["models"]),
        ):
            yield Table(
                title,
                [
                    (title, "text"),
                    *((one.header, one.kind) for one in PLANT[2:]),
                    (f"Mean cost, {self._millions}", "number"),
                    ("Projects", "money"),
                ],
                [
                    [
                        one["name"] or "Not given",
                        *(column.value(one) for column in PLANT[2:]),
                        one["mean_cost"] / 1e6,
                        one["projects"],
                    ]
                    for one in groups
                ],
            )

    def _warnings(self) -> Iterator[list[Value]]:
        for one in self._summary["warnings"]:
            if (one["code"], one["field"]) not in self._numbered.kinds:
                yield ["The screening", None, one["message"]]
        for number, same in self._numbered:
            yield [number, same.count, _example(same.first, same.varies)]

    def _notes(self) -> Iterator[Table]:
        summary = self._summary

        def table(first: str, second: str, third: str, rows: Iterable[Sequence[Value]]) -> Table:
            kind: Kind = "money" if second == "Projects" else "text"
            return Table("Notes", [(first, "text"), (second, kind), (third, "text")], list(rows))

        yield table("Warning", "Projects", "", self._warnings())
        errors = self._overview["errors"]
        reasons = (
            [one["field"], one["projects"], _example(one["message"], one["varies"])]
            for one in errors
        )
        yield table("Not ranked, for", "Projects", "", reasons)
        assumed = (
            [one["field"], self._written(one["field"], one["value"]), one["reason"]]
            for one in summary["assumptions"]
        )
        yield table("Assumed", "Value", "Why", assumed)
        market = PortfolioMarket.model_construct(**summary["request"]["market"] or {})
        given = market.model_dump(exclude_defaults=True, warnings=False)
        options = ([name, self._written(name, value), ""] for name, value in given.items())
        yield table("The market, as given", "Value", "", options)
        used = [("Cost model", one) for one in summary["models"]]
        used += [("Price index", one) for one in summary["indices"]]
        used += [("Price model", summary["price_model"])] if summary["price_model"] else []
        sources = [[name, "", _version(one)] for name, one in used]
        yield table(
            "Made with", "", "", [*sources, ["Random seed", summary["request"]["seed"], ""]]
        )

    def _written(self, field: str, value: Value | list[float]) -> Value:
        """A number as text, rounded and with its unit."""
        if isinstance(value, list):
            return ", ".join(str(self._written(field, one)) for one in value)
        name = field.rpartition(".")[2].removeprefix("real_")
        if isinstance(value, bool) or not isinstance(value, int | float) or name.endswith("year"):
            return value
        unit = next((unit for unit, names in UNITS.items() if name in names), "")
        number = value * 100 if unit.startswith("%") else value
        text = f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"
        return text + unit.format(currency=self._currency)


def _version(reference: Row) -> str:
    return f"{reference['name']}@{reference['version']}"


def _example(message: str, varies: bool) -> str:
    return f"For example: {message}" if varies else message


def _filled(columns: Sequence[Column], rows: Iterable[Row]) -> list[Column]:
    """Those in which any row has a value."""
    empty = list(columns)
    for row in rows:
        if not (empty := [column for column in empty if column.value(row) is None]):
            break
    return [column for column in columns if column not in empty]


def _long_table(
    writer: SheetWriter, name: str, about: str, columns: Sequence[Column], pieces: Sequence[bytes]
) -> None:
    """A sheet whose headers stay in view, and are printed on every page."""
    columns, page = _filled(columns, parsed_rows(pieces)), writer.sheet(name, name, about)
    styles = []
    for place, column in enumerate(columns):
        page.set_column(place, place, column.width)
        look: dict[str, object] = {"align": "left", "indent": 1} if column.kind == "text" else {}
        look |= {"num_format": column.number_format} if column.number_format else {}
        styles.append(writer.style(column.kind, **look))
    writer.headers(page, at := HEADER_ROW, [(one.header, one.kind) for one in columns])
    page.set_row(HEADER_ROW, 4 * LINE_HEIGHT)  # The filter's buttons take the last line.
    for at, row in enumerate(parsed_rows(pieces), HEADER_ROW + 1):
        for place, (column, style) in enumerate(zip(columns, styles, strict=True)):
            writer.put(page, at, place, column.value(row), style)
    page.freeze_panes(HEADER_ROW + 1, columns.index(PLANT[0]) + 1 if PLANT[0] in columns else 0)
    page.set_paper(A3 if len(columns) > 12 else A4)
    page.repeat_rows(HEADER_ROW)
    page.autofilter(HEADER_ROW, 0, at, len(columns) - 1)
