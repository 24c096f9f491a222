"""The English and Norwegian headers of a project table."""

from dataclasses import replace

from app.domain.project import MONEY_FIELDS
from app.files.tables.columns import Target
from app.files.tables.vocabulary import Vocabulary


def _length(name: str, aliases: str) -> Target:
    return Target(name, "number", aliases, "length", "m")


def _flow(name: str, aliases: str) -> Target:
    return Target(name, "number", aliases, "flow", "m3s")


MONEY_ALIASES = {
    "budget": "budsjett, budgeted cost, planned cost, licence budget, konsesjonsbudsjett, "
    "budsjettert kostnad, kostnadsoverslag",
    "actual_cost": "cost, total cost, plant cost, final cost, kostnad, faktisk kostnad, "
    "totalkostnad, utbyggingskostnad, sluttkostnad",
    "intake_cost": "inntakskostnad, kostnad inntak",
    "waterway_cost": "vannveikostnad, kostnad vannvei",
    "station_cost": "power station cost, stasjonskostnad, kostnad kraftstasjon",
    "partial_budget": "delbudsjett",
}
YEAR_ALIASES = {"budget": "budget year, budget date, cost date, budsjettår, kostnadsdato"}

_AMOUNT = "real constant fixed faste prices priser"
_PRODUCTION = "mean average normal annual yearly gross net midlere årlig"
QUALIFIERS = dict.fromkeys(MONEY_FIELDS, _AMOUNT) | {
    "name": "english en norsk no",
    "country": "iso iso2 iso3 code alpha 2 3 name",
    "capacity_mw": "installed installert rated nameplate nominal max maks gross net ac electric "
    "planned planlagt actual faktisk",
    "annual_production_gwh": f"{_PRODUCTION} actual faktisk expected estimated",
    "planned_production_gwh": _PRODUCTION,
    "gross_head_m": "gross brutto static",
    "design_head_m": "net netto design rated",
    "design_discharge_m3s": "design rated max maks maximum",
    "budget": f"{_AMOUNT} planned estimated original licence",
    "actual_cost": f"{_AMOUNT} actual final faktisk",
}
PLANNED_AS = {"actual_cost": "budget", "annual_production_gwh": "planned_production_gwh"}
DECISIVE = (
    *("name", "external_id", "portfolio", "technology", "country", "capacity_mw"),
    *("currency", "price_year", *MONEY_FIELDS),
    *(f"{name}_{part}" for name in MONEY_FIELDS for part in ("currency", "price_year")),
)
"""A bad cell in one of these skips its row. The other fields only describe a plant."""


def _vocabulary(targets: list[Target]) -> Vocabulary:
    return Vocabulary(
        replace(
            target,
            qualifiers=QUALIFIERS.get(target.name, ""),
            planned_as=PLANNED_AS.get(target.name),
            describes=target.name not in DECISIVE,
        )
        for target in targets
    )


PROJECT_COLUMNS = _vocabulary(
    [
        Target(
            "name",
            "text",
            "navn, plant, plant name, project, project name, kraftverk, kraftverksnavn, "
            "kraftverknavn, prosjekt, prosjektnavn",
            last_resorts="power plant, power station, station name, site name, facility name, "
            "scheme, scheme name, namn, anläggning, anlegg, kraftværk, nafn, nimi, voimalaitos, "
            "kraftwerk, kraftwerksname, anlage, anlagenname, naam, nom, centrale, nombre, central, "
            "nome, usina, empreendimento, nazwa, název, santral adı, название",
            unless="external_id",
        ),
        Target("external_id", "id", "id, project id, plant id, løpenummer, vannkraftverk id"),
        Target("portfolio", "text", "portefølje"),
        Target("technology", "text", "teknologi"),
        Target("country", "text", "land, country code"),
        Target("county", "text", "fylke"),
        Target("region", "text", "landsdel"),
        Target("owner_type", "text", "eiertype"),
        Target("status", "text", "kraftverkstatus"),
        Target(
            "capacity_mw",
            "number",
            "installed capacity, power, effekt, installert effekt, ytelse, maks ytelse",
            "power",
            "mw",
            with_unit="MaksYtelse, MW",
            needs_unit=True,
        ),
        Target(
            "annual_production_gwh",
            "number",
            "production, yearly production, annual generation, annual energy, produksjon, "
            "årsproduksjon, årlig produksjon, midlere årsproduksjon, midl. årsproduksjon, "
            "middelproduksjon",
            "energy",
            "gwh",
            with_unit="MidProd_91_20, MidProd_81_10, GWh",
            needs_unit=True,
        ),
        Target(
            "planned_production_gwh",
            "number",
            "planlagt produksjon, omsøkt produksjon",
            "energy",
            "gwh",
            needs_unit=True,
        ),
        _length("gross_head_m", "head, fallhøyde, brutto fallhøyde"),
        _length("design_head_m", "net head, netto fallhøyde"),
        Target(
            "design_discharge_m3s",
            "number",
            "design flow, discharge, max discharge, slukeevne, maksimal slukeevne, maks slukeevne",
            "flow",
            "m3s",
            with_unit="Slukeevne",
        ),
        _flow("mean_discharge_m3s", "mean flow, average discharge, middelvannføring"),
        _flow("flood_5y_m3s", "5-year flood, q5, 5-årsflom"),
        _flow("flood_100y_m3s", "100-year flood, q100, 100-årsflom"),
        Target("catchment_km2", "number", "catchment area, nedbørfelt, nedbørsfelt", "area", "km2"),
        _length("dam_height_m", "damhøyde"),
        _length("dam_length_m", "damlengde"),
        Target("dams", "text"),
        _length(
            "penstock_length_m", "pipe length, rørlengde, rørgate, rørgatelengde, lengde rørgate"
        ),
        _length("penstock_diameter_m", "pipe diameter, rørdiameter, diameter rørgate"),
        Target("penstock_type", "text", "pipe type, rørtype"),
        Target("penstock_sections", "text"),
        _length("tunnel_length_m", "tunnellengde, lengde tunnel"),
        Target("tunnel_area_m2", "number", "tunnel cross-section, tunneltverrsnitt", "area", "m2"),
        _length("shaft_length_m", "sjaktlengde, lengde sjakt"),
        _length("channel_length_m", "canal length, kanallengde"),
        Target(
            "transmission_line_km",
            "number",
            "transmission line length, line length, kraftlinje, linjelengde",
            "length",
            "km",
            needs_unit=True,
        ),
        Target("turbine_type", "text", "turbine, turbin, turbintype"),
        Target("construction_year", "year", "year constructed, year built, start year, byggeår"),
        Target("construction_time_years", "number", "build time, byggetid", "time", "years"),
        Target("construction_start", "date", "construction start date, start date, byggestart"),
        Target(
            "commissioned_on",
            "date",
            "commissioned, commissioning date, i drift dato, idriftsatt, idriftsettelse, "
            "satt i drift",
            asks_if_ambiguous=False,
        ),
        Target("currency", "text", "valuta"),
        Target("price_year", "year", "prisår, prisnivå"),
        *(Target(name, "money", f"{name} amount, {MONEY_ALIASES[name]}") for name in MONEY_FIELDS),
        *(Target(f"{name}_currency", "text") for name in MONEY_FIELDS),
        *(
            Target(f"{name}_price_year", "year", YEAR_ALIASES.get(name, ""))
            for name in MONEY_FIELDS
        ),
    ]
)
