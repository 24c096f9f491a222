import typer
from pydantic import TypeAdapter

from app.commands import common, options

TITLES = {
    "name": "name",
    "external_id": "id",
    "median": "median cost",
    "prediction_lower": "low",
    "prediction_upper": "high",
    "currency": "currency",
    "price_year": "year",
    "cost_per_kwh": "per kWh",
    "model": "model",
    "model_version": "version",
}
SPARE = ("external_id", "model_version", "cost_per_kwh")


@options.taking(options.estimating, options.prices, options.one_plant, options.reading)
def estimate(
    invocation: typer.Context,
    file: options.FileOrPlant = None,
    output_format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Estimate the cost of a file's projects, or of one plant. Needs no server, and stores nothing."""
    from app.commands import printing, terminal
    from app.domain.costing.estimate import Batch, EstimateOptions
    from app.domain.errors import InvalidInput
    from app.domain.notes import commonest
    from app.files.project_export import estimates_sheet
    from app.services.estimates import estimator

    chosen = printing.chosen_format(output_format, output)
    request = common.request_from(EstimateOptions, invocation.params)
    context = common.open_context()
    read = common.file_or_plant(context, invocation.params)
    batch = estimator(context, request).batch([project for _, project in read.projects])
    if file is None and (error := batch.results[0].error):
        raise InvalidInput(error.detail)
    table = estimates_sheet(batch)
    estimates = [item.estimate for item in batch.results if item.estimate]
    if chosen == "table":
        terminal.print_table(table, TITLES, SPARE)
        models = ", ".join(dict.fromkeys(str(one.model) for one in estimates))
        if estimates:
            terminal.show(f"\nLow and high bound a {request.level * 100:g}% interval, by {models}.")
    else:
        printing.write_result(chosen, output, [table], TypeAdapter(Batch).dump_json(batch))
    failed = [(str(one.name or one.external_id), one.error) for one in batch.results if one.error]
    common.explain_failures(read, "Not estimated:", failed)
    printing.print_notes(commonest(estimates))
    if file:
        terminal.say(
            f"{batch.estimated} estimated, {batch.failed} not, {len(read.skipped)} skipped."
        )
