from typing import Annotated

import typer

from app.commands import common, options

TITLES = {
    "rank": "rank",
    "name": "name",
    "median": "median cost",
    "prediction_lower": "low",
    "prediction_upper": "high",
    "cost_per_kwh": "per kWh",
    "cost_per_kw": "per kW",
    "probability_in_best_n": "chance of top",
    "budget": "budget",
    "probability_over_budget": "chance over budget",
    "budget_disagrees": "budget is off",
    "lcoe": "LCOE",
    "break_even_price": "break even",
    "npv": "NPV",
    "expected_npv": "mean NPV",
    "option_value": "option value",
    "trigger_price": "trigger price",
    "probability_ever": "chance of trigger",
    "decision": "decision",
    "model": "model",
}
ONLY_IF_RANKED_BY = ("cost_per_kw", "break_even_price", "option_value", "probability_ever")
SPARE = (
    *("model", "lcoe", "budget_disagrees", "budget", "probability_over_budget"),
    *("probability_in_best_n", "cost_per_kwh", "prediction_lower", "prediction_upper"),
    *("trigger_price", "npv"),
)

_market = options.panel("The market")


@options.taking(options.estimating, options.prices, options.one_plant, options.reading)
def screen(
    invocation: typer.Context,
    file: options.FileOrPlant = None,
    rank_by: Annotated[
        str, typer.Option(help="Such as cost, npv or trigger_price.")
    ] = "cost_per_kwh",
    best_n: Annotated[int, typer.Option(help="For each project's chance of a top place.")] = 10,
    correlation: Annotated[
        float | None, typer.Option(help="Between projects' cost errors.")
    ] = None,
    seed: int = 0,
    output_format: options.Format = "table",
    output: options.Output = None,
    current_price: Annotated[float | None, _market("Per MWh, in the results' money.")] = None,
    drift: Annotated[float | None, _market("Of the price, a year.")] = None,
    volatility: Annotated[float | None, _market("Of the price, a year.")] = None,
    price_model: Annotated[str | None, _market("In place of drift and volatility.")] = None,
    price_model_start: Annotated[str | None, _market("long_run or spot.")] = None,
    risk_free_rate: Annotated[float | None, _market("As a fraction.")] = None,
    discount_rate: Annotated[float | None, _market("The required return.")] = None,
    inflation: Annotated[float | None, _market("Marks every rate as nominal.")] = None,
    licence_years: Annotated[float | None, _market("Time left to decide.")] = None,
    lifetime_years: Annotated[int | None, _market("Of the plants.")] = None,
    construction_years: Annotated[float | None, _market("In place of each plant's own.")] = None,
    price_growth: Annotated[float | None, _market("Once built. The drift unless given.")] = None,
    om_share: Annotated[float | None, _market("Of the investment, a year.")] = None,
    property_tax_share: Annotated[float | None, _market("Of the investment, a year.")] = None,
    variable_cost: Annotated[float | None, _market("Per MWh.")] = None,
    fixed_cost: Annotated[float | None, _market("For each plant, a year.")] = None,
    preset: Annotated[
        str, _market("Fills the running costs that are left out. Or none.")
    ] = "hydro",
) -> None:
    """Rank a file's projects, or time one plant. Needs no server, and stores nothing."""
    from pydantic import TypeAdapter

    from app.commands import printing, terminal
    from app.domain.errors import InvalidInput
    from app.domain.finance.resolver.projects import stands_without_preset
    from app.domain.finance.waiting.market import PortfolioMarket
    from app.domain.notes import Notice, figure
    from app.domain.screening.report import ScreeningOptions, Unranked
    from app.domain.screening.tables import overview_of, parsed_rows, whole_json
    from app.files.screening_export import screening_sheets
    from app.files.screening_report import ScreeningReport
    from app.services import screenings

    arguments, chosen = invocation.params, printing.chosen_format(output_format, output)
    named = any(
        arguments.get(name) is not None for name in PortfolioMarket.model_fields.keys() - {"preset"}
    )
    chosen_preset = None if preset == "none" else preset
    market = (
        common.request_from(PortfolioMarket, arguments, preset=chosen_preset) if named else None
    )
    request = common.request_from(ScreeningOptions, arguments, market=market)
    context = common.open_context()
    read = common.file_or_plant(context, arguments)
    rows = [project for _, project in read.projects]
    ranking = screenings.screen(context, rows, [row for row in rows if row.actual_cost], request)
    findings, pieces = ranking.findings, (ranking.rows.pieces, ranking.unranked.pieces)
    source = invocation.get_parameter_source("preset")
    if market and source and source.name == "DEFAULT" and stands_without_preset(market):
        message = (
            "--preset is hydro unless given, and fills the running costs that you left out. The API "
            "leaves them at zero beside a life and a running cost. For that, give --preset none."
        )
        findings.warnings.append(Notice("preset_by_default", "preset", message))
    refused = TypeAdapter(list[Unranked]).validate_python(parsed_rows(ranking.unranked.pieces))
    unranked = [(str(row.name or row.external_id), row.error) for row in refused]
    common.explain_failures(read, "Not ranked:", unranked)
    if not findings.ranked:
        raise InvalidInput(f"None of the {len(rows):,} projects could be ranked.")
    record = findings.model_dump(mode="json") | {"request": request.model_dump(mode="json")}
    sheets = screening_sheets(record, *pieces, one_table=chosen == "csv")
    if chosen != "table":
        whole, add_report = b"", None
        if chosen == "json":
            whole = b"".join(whole_json(findings.model_dump_json().encode(), *pieces))
        elif chosen == "xlsx":
            overview = overview_of(ranking.rows, ranking.unranked).model_dump()
            add_report = ScreeningReport(record | {"overview": overview}, *pieces).add_to
        printing.write_result(chosen, output, sheets, whole, add_report)
        printing.print_notes(findings)
        return
    terminal.show(
        f"Ranked by {findings.rank_by}, in {findings.currency} at {findings.price_year} prices\n"
    )
    by = findings.rank_by
    titles = {
        name: text for name, text in TITLES.items() if name == by or name not in ONLY_IF_RANKED_BY
    }
    terminal.print_table(sheets[0], titles, [name for name in SPARE if name != by])
    terminal.show(
        f"\nLow and high bound a {request.level * 100:g}% interval, and the top is the best "
        f"{findings.best_n}. Prices are per MWh. Models: {', '.join(map(str, findings.models))}."
    )
    if total := findings.total:
        terminal.show(
            f"Simulated total: median {figure(total.median)}, P10 {figure(total.p10)} and "
            f"P90 {figure(total.p90)}, at a correlation of {total.correlation:g}"
        )
    printing.print_notes(findings)
