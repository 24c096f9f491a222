"""One link: its flows, its works, its checks and its cost."""

from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from app.domain.errors import InvalidInput
from app.domain.notes import Assumption, Notes, Notice
from app.domain.pumped_storage import checks
from app.domain.pumped_storage.checks import Check, TurbineRunner
from app.domain.pumped_storage.costs import (
    STABLE_RATIO,
    Costing,
    CostOptions,
    Layout,
    Length,
    LinkCost,
    equal_units,
    lay_out,
    penstock_length_m,
    tunnel_length_m,
)
from app.domain.pumped_storage.hydraulics import (
    MODES,
    Duty,
    Hydraulics,
    Reservoir,
    broken_limits,
    hydraulics,
    side_of,
)
from app.domain.schema import Positive, Result, example

LEAST_HEAD_M = 1
UNIT_TOLERANCE = 0.005


class DesignRequest(Duty, CostOptions):
    model_config = example(
        {
            "upper": {"name": "Songa", "lrwl_m": 939, "hrwl_m": 974, "volume_million_m3": 749},
            "lower": {"name": "Totak", "lrwl_m": 680, "hrwl_m": 687.3, "volume_million_m3": 258},
            "power_mw": 1200,
            "tunnel_length_m": 8171,
        }
    )

    upper: Reservoir
    lower: Reservoir
    distance_m: Length | None = None
    """The shortest between the shores."""
    tunnel_length_m: Length | None = None
    gross_head_m: Annotated[Positive, Field(ge=LEAST_HEAD_M, le=9500)] | None = None
    """The difference of the levels at two thirds full, unless given."""
    units_mw: Annotated[list[Positive], Field(min_length=1, max_length=100)] | None = None
    road_length_m: Length | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one(*MODES)
        self.require_one("distance_m", "tunnel_length_m")
        return self


class Surge(Result):
    device: Literal["surge_tank", "air_cushion"] | None
    """The cheaper, or null where none is needed."""
    surge_tank_cost: float
    air_cushion_cost: float


class Plan(Result):
    gross_head_m: float
    power_mw: float
    discharge_m3s: float
    upper_level_rate_m_h: float
    lower_level_rate_m_h: float
    """While generating. Under zero, the existing flows move the level the other way."""
    upper_days: float | None
    """To empty it. Null if it never does."""
    lower_days: float | None
    """To fill it."""
    storage_days: float
    energy_gwh: float
    penstock_length_m: float
    tunnel_length_m: float
    tunnel_area_m2: float
    water_start_time_s: float
    power_house_volume_m3: float
    road_length_m: float | None
    units_mw: list[float]
    runners: list[TurbineRunner]
    turbine_npsh_m: float
    pump_npsh_m: float
    """The submergence that the units need, in each direction."""
    line_voltage_kv: int | None
    surge: Surge
    checks: list[Check]
    cost: LinkCost
    cost_per_kw: float
    cost_per_gwh: float
    """Both with contingency."""


class PumpedStorageDesign(Plan):
    warnings: list[Notice]
    assumptions: list[Assumption]


def plan_fields(flow: Hydraulics, layout: Layout, duty: Duty, costing: Costing) -> dict[str, Any]:
    """The fields of a Plan."""
    cost, devices = costing.cost(flow, layout), costing.surge_devices(flow, layout)
    device = next((item.name for item in cost.items if item.name in devices), None)
    needed, broken = costing.needs_surge_device(layout), broken_limits(flow, duty)
    surge = (
        f"The water starts in {layout.water_start_time_s:.2f} s and the machines in "
        f"{costing.options.machine_start_time_s:g} s. The ratio is {'not ' * needed}over "
        f"{STABLE_RATIO}, so {'a' if needed else 'no'} surge device is needed."
    )
    return (
        vars(flow)
        | vars(layout)
        | {
            "runners": [
                checks.runner(
                    size, count, flow.discharge_m3s * size / flow.power_mw, flow.gross_head_m
                )
                for size, count in Counter(layout.units_mw).items()
            ],
            "turbine_npsh_m": checks.suction_head_m(1.15, 0.15),
            "pump_npsh_m": checks.suction_head_m(2.0, 0.25),
            "line_voltage_kv": checks.line_voltage_kv(flow.power_mw),
            "surge": {"device": device}
            | {f"{name}_cost": amount for name, amount in devices.items()},
            "checks": [
                *(
                    checks.verdict(n, n not in broken, broken.get(n, "Within its limit."))
                    for n in ("power", "duration", "level_rate")
                ),
                checks.verdict("surge", device is not None or not needed, surge),
                *checks.machine_checks(flow.gross_head_m, flow.power_mw),
            ],
            "cost": cost,
            "cost_per_kw": cost.total_with_contingency / (flow.power_mw * 1e3),
            "cost_per_gwh": cost.total_with_contingency / flow.energy_gwh,
        }
    )


def report_defaults(request: Duty, notes: Notes) -> None:
    """`request` has cost options too."""
    for name in (
        "efficiency",
        "generating_hours",
        "surge_tank_height_m",
        "access_tunnel_length_m",
        "machine_start_time_s",
    ):
        if name not in request.model_fields_set:
            notes.assume(name, getattr(request, name), "Not given.")
    if not request.given("max_level_rate_m_h", "level_rate_m_h"):
        notes.assume("max_level_rate_m_h", request.rate_limit, "The usual limit.")


def design(request: DesignRequest, costing: Costing, notes: Notes) -> PumpedStorageDesign:
    upper, lower = request.upper, request.lower
    natural_head = upper.usual_level_m - lower.usual_level_m
    if natural_head < LEAST_HEAD_M:
        detail = "upper must lie at least a metre above lower, at two thirds full. Swap them."
        raise InvalidInput(detail, field="upper")
    head = request.gross_head_m or natural_head
    if not upper.lrwl_m - lower.hrwl_m <= head <= upper.hrwl_m - lower.lrwl_m:
        message = (
            f"The levels never give this head. At two thirds full they give {natural_head:.1f} m."
        )
        notes.warn("head_outside_levels", "gross_head_m", message)
    if upper.lrwl_m <= lower.hrwl_m:
        notes.warn(
            "levels_overlap", "upper", "The head falls to zero before all the volume is used."
        )
    flow = hydraulics(side_of(upper, True), side_of(lower, False), head, request)
    units = request.units_mw or equal_units(flow.power_mw, request)
    if abs(sum(units) / flow.power_mw - 1) > UNIT_TOLERANCE:
        detail = f"units_mw sum to {sum(units):g} MW. Make them sum to the power, {flow.power_mw:.1f} MW."
        raise InvalidInput(detail, field="units_mw")
    tunnel = request.tunnel_length_m
    if tunnel is None:
        tunnel = tunnel_length_m(upper, lower, request.distance_m or 0)
    layout = lay_out(flow, penstock_length_m(upper, lower), tunnel, request.road_length_m, units)
    report_defaults(request, notes)
    for name, reservoir, level in (("upper", upper, 1), ("lower", lower, 0)):
        if reservoir.start_level is None:
            notes.assume(f"{name}.start_level", level, f"It starts {'full' if level else 'empty'}.")
    fields = plan_fields(flow, layout, request, costing)
    for check in fields["checks"]:
        if check.status == "failed":
            notes.warn("check_failed", check.name, check.message)
    return PumpedStorageDesign(**fields, warnings=notes.warnings, assumptions=notes.assumptions)
