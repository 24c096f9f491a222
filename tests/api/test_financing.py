"""Tax and debt. Every plant is made up."""

import io

import numpy as np
import pytest
from openpyxl import load_workbook
from pytest import approx

from tests.sam import single_owner
from tests.support import assumed, codes, ok, refused

# The first year has a price of 450 and costs of 1.6 million and 20 per MWh, after one of inflation.
PLANT = {
    "investment": 80e6,
    "annual_production_gwh": 16,
    "lifetime_years": 40,
    "price": 450 / 1.025,
    "fixed_cost": 1.6e6 / 1.025,
    "variable_cost": 20 / 1.025,
    "inflation": 0.025,
    "discount_rate": 0.07625,
    "currency": "NOK",
    "price_year": 2025,
}
TAX = {"rate": 0.22, "depreciation_years": 40, "losses": "refund"}
LOAN = {"interest_rate": 0.055, "years": 20}
ANNUITY = LOAN | {"share": 0.6}
NORWAY = {"preset": "norway-2025", "generator_kva": 5000}
LARGE = NORWAY | {"generator_kva": 10_000}
MARKET = {"current_price": 500, "drift": 0.025, "volatility": 0.17, "risk_free_rate": 0.06}


def post(api, **options):
    return api.post("/v1/appraisals", json=PLANT | options)


def financed(api, **options):
    return ok(post(api, **options))["financing"]


def column(financing, name):
    return np.array([year[name] for year in financing["years"]])


@pytest.mark.parametrize(
    ("debt", "loan", "first", "irr", "npv", "dscr"),
    [
        (None, 0, 4_558_400, 7.0876, -5_590_408, None),
        (ANNUITY, 48e6, 1_122_592, 8.6050, 6_084_592, 1.3145),
        (ANNUITY | {"repayment": "equal_principal"}, 48e6, 99_200, 8.3476, 4_803_456, 1.0476),
        (LOAN | {"target_dscr": 1.4}, 55_112_978, 1_453_838, 9.3724, 8_940_762, 1.4),
    ],
)
def test_worked_loans(api, debt, loan, first, irr, npv, dscr):
    found = financed(api, tax=TAX, debt=debt)
    assert found["years"][1]["ebitda"] == approx(5.28e6)
    amounts = (found["debt"], found["years"][1]["to_equity"], found["equity_npv"])
    assert amounts == approx((loan, first, npv), abs=0.5)
    assert 100 * found["equity_irr"] == approx(irr, abs=1e-4)
    assert 1 + found["real_equity_irr"] == approx((1 + found["equity_irr"]) / 1.025)
    assert found["least_dscr"] == (dscr and approx(dscr, abs=5e-5))


def test_a_loss_is_carried_forward_unless_it_is_refunded(api):
    lean = {"price": 350 / 1.025, "debt": ANNUITY}
    assert financed(api, tax=TAX, **lean)["equity_npv"] == approx(-14_807_642, abs=0.5)
    reply = ok(post(api, tax={"rate": 0.22}, **lean))
    carried = reply["financing"]
    assert carried["equity_npv"] == approx(-15_048_185, abs=0.5)
    assert np.flatnonzero(column(carried, "corporate_tax"))[0] == 12
    assert assumed(reply)["tax.losses"] == "carry_forward"
    assert "debt_not_covered" in codes(reply)


@pytest.mark.parametrize(
    ("tax", "at_zero", "irr", "npv"),
    [
        (NORWAY, -80e6, 7.0160, -6_319_074),
        ({"preset": "norway-2025"}, -80e6, 7.0160, -6_319_074),
        (NORWAY | {"property_tax_rate": 0.007}, -80e6, 6.6250, -10_453_542),
        (LARGE, -33.84e6, 7.0160, -2_672_968),
        (NORWAY | {"resource_rent_threshold_kva": 1500}, -33.84e6, 7.0160, -2_672_968),
    ],
)
def test_worked_norwegian_cases(api, tax, at_zero, irr, npv):
    reply = ok(post(api, tax=tax))
    found = reply["financing"]
    assert (found["years"][0]["to_equity"], found["equity_npv"]) == approx((at_zero, npv), abs=0.5)
    assert 100 * found["equity_irr"] == approx(irr, abs=5e-5)
    assert found["tax"]["preset"] == {"name": "norway-2025", "version": 1}
    assert "tax_rules_dated" in codes(reply)


@pytest.mark.parametrize("seed", range(12))
def test_financing_equals_sams(api, seed):
    random = np.random.default_rng(seed)
    life, between = int(random.integers(20, 51)), random.uniform
    loan = {"interest_rate": between(0.02, 0.09), "years": int(random.integers(5, life + 1))}
    request = PLANT | {
        "investment": between(80e6, 120e6),
        "lifetime_years": life,
        "price": between(300, 520),
        "inflation": between(0, 0.04),
        "discount_rate": between(0.05, 0.1),
        "tax": TAX | {"rate": between(0.1, 0.4), "depreciation_years": int(between(5, life))},
        "debt": [
            loan | {"share": between(0.2, 0.8)},
            loan | {"share": between(0.2, 0.8), "repayment": "equal_principal"},
            loan | {"target_dscr": between(1.8, 2.5)},
        ][seed % 3],
    }
    found, model = financed(api, **request), single_owner(request)
    model.execute()
    theirs = model.Outputs
    assert column(found, "to_equity") == approx(theirs.cf_project_return_aftertax, abs=0.01)
    assert found["equity_npv"] == approx(theirs.project_return_aftertax_npv, abs=0.01)
    assert 100 * found["equity_irr"] == approx(theirs.project_return_aftertax_irr, abs=1e-3)
    assert (found["debt"], found["least_dscr"]) == approx((theirs.size_of_debt, theirs.min_dscr))


def made_up(seed):
    """A plant that takes time to build, with some of every option."""
    random = np.random.default_rng(seed)

    def some(**options):
        return {name: value for name, value in options.items() if random.random() < 0.5}

    plant = some(spending_profile=[0.3, 0.5, 0.2]) or {"construction_years": random.uniform(0, 3)}
    plant |= some(certificate_price=40, price_growth=0.035, om_share=0.004, capture_rate=0.9)
    tax = (LARGE if seed % 2 else NORWAY) | some(
        payment_delay_years=1, property_tax_rate=0.005, rent_excluded_cost=2e5, losses="refund"
    )
    if seed % 3 == 0:
        tax |= {"concession_power_share": 0.1, "concession_power_price": 120}
    size = [{"share": 0.7}, {"target_dscr": 1.5}][seed // 2 % 2]
    return plant, tax, LOAN | size | some(repayment=["annuity", "equal_principal"][seed // 4 % 2])


@pytest.mark.parametrize("seed", range(8))
def test_with_no_tax_and_no_debt_the_owners_get_the_projects_flows(api, seed):
    plant = made_up(seed)[0]
    reply = ok(post(api, **plant, tax={"rate": 0}, debt=LOAN | {"share": 0}))
    found, nets = reply["financing"], [flow["net"] for flow in reply["cash_flows"]]
    assert column(found, "to_equity") / column(found, "price_level") == approx(nets)
    assert (found["equity_npv"], found["real_equity_irr"], found["break_even_price"]) == approx(
        (reply["npv"], reply["irr"], reply["break_even_price"])
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_accounts_add_up(api, seed):
    plant, tax, debt = made_up(seed)
    reply, plain = ok(post(api, **plant, tax=tax, debt=debt)), ok(post(api, **plant))
    for name in plain.keys() - {"financing", "warnings", "assumptions"}:
        assert reply[name] == plain[name], "What is before tax stays so."
    found = reply["financing"]
    line = {name: column(found, name) for name in found["years"][0]}
    paid = line["interest"] + line["principal"]
    cash = line["ebitda"] - line["investment"] + line["loan_drawn"] - paid - line["tax_paid"]
    assert line["to_equity"] == approx(cash, abs=1e-4)
    charged = line["corporate_tax"] + line["natural_resource_tax"] + line["resource_rent_tax"]
    assert line["tax_paid"].sum() == approx(charged.sum())
    assert line["principal"].sum() == approx(found["debt"] + found["construction_interest"])
    assert (line["loan_drawn"] - paid) @ 1.055 ** -line["time_years"] == approx(0, abs=1e-3)
    assert found["least_dscr"] == approx(debt.get("target_dscr", found["least_dscr"]))
    even = financed(api, **plant, tax=tax, debt=debt, price=found["break_even_price"])
    assert even["equity_npv"] == approx(0, abs=0.01)
    stated = {"tax": tax, "debt": debt}
    for field, value in assumed(reply).items():
        if (group := field.partition(".")[0]) in stated and value is not None:
            stated[group] = stated[group] | {field.partition(".")[2]: value}
    assert financed(api, **plant, **stated)["equity_npv"] == approx(found["equity_npv"])


def test_a_small_case_by_hand(api):
    """100 is spent at 0.5, half of it borrowed at 21%, which adds 10% by the start at 1."""
    plant = {"investment": 100, "annual_production_gwh": 0.001, "price": 200, "inflation": 0}
    plant |= {"construction_years": 1, "lifetime_years": 1, "fixed_cost": 0, "variable_cost": 0}
    debt = {"share": 0.5, "interest_rate": 0.21, "equity_discount_rate": 0}
    tax = {"rate": 0.5, "payment_delay_years": 1}
    found = financed(api, **plant, tax=tax, debt=debt)
    assert column(found, "time_years") == approx([0.5, 1.5, 2, 3])
    due = 0.5 * (200 - 105 - 0.21 * 55)
    assert column(found, "to_equity") == approx([-50, 0, 200 - 55 * 1.21, -due])
    assert found["equity_npv"] == approx(-50 + 200 - 55 * 1.21 - due)
    assert found["least_dscr_after_tax"] == approx((200 - due) / (55 * 1.21))


def test_a_tax_that_is_paid_late_leaves_a_rate_of_return(api):
    """The flows are −100, 300 and −100, so 1 + rate is (3 ± √5)/2."""
    plant = {"investment": 100, "annual_production_gwh": 0.001, "price": 300, "inflation": 0}
    plant |= {"lifetime_years": 1, "fixed_cost": 0, "variable_cost": 0}
    reply = ok(post(api, **plant, tax={"rate": 0.5, "payment_delay_years": 1}))
    assert reply["financing"]["equity_irr"] == approx((1 + 5**0.5) / 2)
    assert "several_rates_of_return" not in codes(reply)


def test_a_rate_at_which_npv_rises_through_zero_is_no_return(api):
    """The lender pays for the plant, so the flows are 0, 200 and −100. NPV is zero at −50%."""
    plant = {"investment": 100, "annual_production_gwh": 0.001, "price": 300, "inflation": 0}
    plant |= {"lifetime_years": 1, "fixed_cost": 0, "variable_cost": 0}
    terms = {"tax": {"rate": 0.5, "payment_delay_years": 1}}
    reply = ok(post(api, **plant, **terms, debt={"share": 1, "interest_rate": 0, "years": 1}))
    assert column(reply["financing"], "to_equity") == approx([0, 200, -100])
    assert reply["financing"]["equity_irr"] is None
    assert "no_rate_of_return" in codes(reply)


def test_natural_resource_tax_builds_up_and_waits_for_corporate_tax(api):
    lean = {"price": 350 / 1.025, "debt": ANNUITY}
    found = financed(api, tax=LARGE | {"credit_interest_rate": 0.03}, **lean)
    seventh = 13.4 * 16_000 / 7
    assert column(found, "natural_resource_tax")[:9] == approx(
        seventh * np.array([0, 1, 2, 3, 4, 5, 6, 7, 7])
    )
    assert column(found, "credit_carried_forward")[1:3] == approx([seventh, 3.03 * seventh])
    with_it, without = (
        financed(api, tax=LARGE | {"natural_resource_tax": amount}, **lean) for amount in (13.4, 0)
    )
    assert column(with_it, "tax_paid").sum() == approx(column(without, "tax_paid").sum())
    assert with_it["equity_npv"] < without["equity_npv"]
    in_euros = financed(api, tax=LARGE, currency="EUR")["tax"]["natural_resource_tax"]
    assert in_euros == approx(13.4 / 11.7, rel=0.02)
    assert "tax_left_out" in codes(ok(post(api, tax=LARGE, currency=None)))


def test_concession_power_and_costs_outside_the_rent(api):
    first = financed(api, tax=LARGE)["years"][1]
    tax = LARGE | {"concession_power_share": 0.1, "concession_power_price": 120 / 1.025}
    assert first["revenue"] - financed(api, tax=tax)["years"][1]["revenue"] == approx(1600 * 330)
    excluded = financed(api, tax=LARGE | {"rent_excluded_cost": 1e5 / 1.025})["years"][1]
    assert excluded["resource_rent_tax"] - first["resource_rent_tax"] == approx(0.577 * 0.78e5)
    valued = financed(api, tax=LARGE | {"property_tax_rate": 0.007})["years"][9]
    assert valued["property_tax"] == approx(0.007 * 2.74 * 16e6)


def test_the_threshold_is_in_kva(api):
    tax = {"preset": "norway-2025"}
    for capacity, factor, rate in ((8.9, None, 0), (9.1, None, 0.577), (9.1, 0.95, 0)):
        reply = ok(post(api, capacity_mw=capacity, tax=tax | {"power_factor": factor}))
        assert reply["financing"]["tax"]["resource_rent_rate"] == rate
        assert "near_tax_threshold" in codes(reply)
        assert "option_not_used" not in codes(reply)
    assert "tax_threshold_assumed" in codes(ok(post(api, tax=tax)))
    refused(post(api, annual_production_gwh=30, tax=tax), "capacity_mw", field="tax.generator_kva")
    large = ok(post(api, annual_production_gwh=300, investment=1.5e9, tax=tax, debt=ANNUITY))
    assert {"concession_left_out", "interest_cap_not_applied"} <= set(codes(large))
    assert "loan_exceeds_net_investment" in codes(large)


@pytest.mark.parametrize(
    ("capacity", "kva", "field"),
    [
        (None, 5.5, "tax.generator_kva"),
        (10, 5500, "tax.generator_kva"),
        (5000, None, "capacity_mw"),
        (5, 5500, None),
    ],
    ids=["MVA", "one of two", "kW", "sound"],
)
def test_generators_that_do_not_suit_the_plant_are_warned_of(api, capacity, kva, field):
    reply = ok(post(api, capacity_mw=capacity, tax=NORWAY | {"generator_kva": kva}))
    said = [one["field"] for one in reply["warnings"] if one["code"] == "generators_disagree"]
    assert said == ([field] if field else [])


def test_a_sized_loan_is_capped_and_needs_cash(api):
    sized = LOAN | {"target_dscr": 1.2}
    reply = ok(post(api, price=900, debt=sized))
    assert reply["financing"]["debt"] == approx(80e6)
    assert reply["financing"]["equity_irr"] is None
    assert {"debt_capped", "no_rate_of_return"} <= set(codes(reply))
    assert financed(api, price=900, debt=sized | {"max_share": 0.75})["debt"] == approx(60e6)
    reply = ok(post(api, price=50, debt=sized))
    assert (reply["financing"]["debt"], reply["financing"]["least_dscr"]) == (0, None)
    assert "no_cash_for_debt" in codes(reply)


def test_a_sculpted_loan_that_grows_is_warned_of(api):
    """With m years left, interest over the payment is 0.055 (1 − (1.025/1.055)^m) / 0.03.

    That is over 1 from m = 28.
    """
    sized = LOAN | {"target_dscr": 1.6, "years": 35}
    reply = ok(post(api, debt=sized))
    assert (column(reply["financing"], "principal") < 0).sum() == 8
    (said,) = [one["message"] for one in reply["warnings"] if one["code"] == "loan_grows"]
    assert said.startswith("In 8 of")
    for remedy in ({"years": 27}, {"repayment": "annuity"}):
        assert "loan_grows" not in codes(ok(post(api, debt=sized | remedy)))


def test_without_inflation_or_a_price(api):
    reply = ok(post(api, inflation=None, price=None, tax=TAX))
    assert "no_inflation" in codes(reply)
    assert assumed(reply)["inflation"] == 0
    found = reply["financing"]
    assert (found["equity_npv"], found["years"]) == (None, [])
    assert found["break_even_price"] > reply["break_even_price"]


@pytest.mark.parametrize(
    ("options", "field", "words"),
    [
        ({"debt": ANNUITY | {"years": 41}}, "debt.years", "to 40 or less"),
        ({"debt": LOAN}, "debt", "share, target_dscr"),
        ({"debt": ANNUITY | {"interest_rate": 5.5}}, "debt.interest_rate", "write 0.055"),
        ({"debt": ANNUITY | {"repayment": "sculpted"}}, "debt", "target_dscr"),
        ({"tax": {"rate": 22}}, "tax.rate", "write 0.22"),
        ({"tax": {}}, "tax", "preset"),
        ({"tax": {"preset": "norway"}}, "tax.preset", "norway-2025"),
        (
            {"tax": NORWAY | {"depreciation": [{"share": 0.5, "rate": 0.1}]}},
            "tax.depreciation",
            "sum",
        ),
    ],
)
def test_refusals(api, options, field, words):
    refused(post(api, **options), words, field=field)


@pytest.mark.parametrize("seed", range(6))
def test_a_trigger_after_tax_is_the_linear_case(api, seed):
    plant, tax, debt = made_up(seed)
    plant = PLANT | plant | {"price": 500}
    before, after = (
        ok(api.post("/v1/triggers", json=MARKET | {"appraisal": plant | more}))
        for more in ({}, {"tax": tax, "debt": debt})
    )
    assert (before["after_tax"], after["trigger_price"]) == (None, before["trigger_price"])
    linear, found = financed(api, **plant, tax=tax | {"losses": "refund"}), after["after_tax"]
    assert (found["npv"], found["break_even_price"]) == approx(
        (linear["equity_npv"], linear["break_even_price"])
    )
    multiple = before["trigger_price"] / before["break_even_price"]
    assert found["trigger_price"] == approx(multiple * linear["break_even_price"])
    assert assumed(after)["after_tax"] == "linear"
    assert "appraisal.debt.interest_rate" in [one["field"] for one in after["warnings"]]


def test_a_workbook_has_the_statements(api):
    reply = api.post("/v1/appraisals?format=xlsx", json=PLANT | {"tax": TAX})
    headers, _, first, *_ = load_workbook(io.BytesIO(reply.content))["financing"].values
    assert first[headers.index("to_equity")] == approx(4_558_400)


WET_SUMMERS = [6 if 120 < day % 365 < 270 else 1 for day in range(730)]
RIVER = {"daily_flows_m3s": WET_SUMMERS, "first_day": "2001-01-01", "gross_head_m": 200}


def test_a_yield_feeds_an_appraisal(api):
    made = ok(api.post("/v1/yields", json=RIVER))
    reply = ok(post(api, annual_production_gwh=None, production=RIVER))
    by_hand = {name: made[name] for name in ("annual_production_gwh", "weekly_production")}
    assert reply["production"] == made
    assert reply["npv"] == approx(ok(post(api, **by_hand))["npv"])
    assert {"short_record", "capture_rate_assumed"} <= set(codes(reply))
    assert "production.availability" in assumed(reply)

    priced = RIVER | {"daily_prices": [20 if flow > 1 else 60 for flow in WET_SUMMERS]}
    reply = ok(post(api, annual_production_gwh=None, production=priced))
    rate = reply["production"]["capture_rate"]
    assert rate < 0.7
    revenue = made["annual_production_gwh"] * 1e3 * PLANT["price"] * rate
    assert reply["cash_flows"][1]["power_revenue"] == approx(revenue)
    assert "capture_rate_assumed" not in codes(reply)

    narrow = RIVER | {"penstock_length_m": 3000, "penstock_diameter_m": 0.3}
    reply = post(api, annual_production_gwh=None, production=narrow)
    refused(reply, field="production.penstock_diameter_m")
    refused(post(api, production=RIVER), "only one")
