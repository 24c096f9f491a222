"""What a plant is worth to its owners, after tax and debt."""

import math

import numpy as np

from app.domain.finance.appraisal.returns import payback, rates_of_return
from app.domain.finance.basis import Plant
from app.domain.finance.cash_flows import nominal_rate
from app.domain.finance.funding.statements import Statements
from app.domain.finance.funding.terms import LoanTerms, TaxTerms
from app.domain.notes import Notes, figure
from app.domain.schema import Floats, Result

WIDENINGS = 40


class FinancingYear(Result):
    """One year's accounts, or one payment of the investment. In the money of its own time."""

    time_years: float
    """From the decision."""
    price_level: float
    """Against the decision's. Divide an amount by it for real terms."""
    revenue: float
    """Of power and certificates, less what concession power gives up."""
    operating_cost: float
    property_tax: float
    """Only that of `tax.property_tax_rate`. `property_tax_share` is in the operating cost."""
    ebitda: float
    investment: float
    loan_drawn: float
    interest: float
    principal: float
    loan_balance: float
    """At the year's end, from the first year of operation."""
    depreciation: float
    loss_carried_forward: float
    corporate_tax: float
    """After the credit for natural-resource tax."""
    natural_resource_tax: float
    credit_carried_forward: float
    notional_tax: float
    """The corporate tax without interest, which the resource-rent tax deducts. It is not paid."""
    notional_loss_carried_forward: float
    resource_rent_tax: float
    tax_paid: float
    """The three taxes on income, of this year or with a delay of the year before."""
    to_equity: float
    present_value: float
    dscr: float | None
    """EBITDA over interest and principal. Null where nothing is due."""
    dscr_after_tax: float | None
    """The same with the year's taxes deducted, as lenders usually have it."""


class Financing(Result):
    """After tax and debt. Without a price, only the break-even price and the terms are given."""

    equity_npv: float | None = None
    """At the decision, in the appraisal's money."""
    equity_irr: float | None = None
    """Nominal. Null where there are several rates of return or none. A warning says why."""
    real_equity_irr: float | None = None
    equity_payback_years: float | None = None
    """From the decision, in real terms. Null if the owners never get their money back."""
    break_even_price: float | None
    """At which `equity_npv` is zero. A loan on `target_dscr` is sized for that price."""
    debt: float | None = None
    """What is drawn, in the money of the times when it is."""
    debt_share: float | None = None
    """Of the investment."""
    construction_interest: float | None = None
    """It is added to the loan when operation starts."""
    least_dscr: float | None = None
    """Null with no loan."""
    least_dscr_after_tax: float | None = None
    equity_discount_rate: float
    """Nominal."""
    inflation: float
    tax: TaxTerms
    loan: LoanTerms | None
    years: list[FinancingYear]


def financing_of(plant: Plant, price: float | None, notes: Notes) -> Financing | None:
    if (funding := plant.funding) is None:
        return None
    accounts = plant.statements(price or 0)
    financing = Financing(
        break_even_price=_break_even(plant, notes),
        equity_discount_rate=nominal_rate(accounts.equity_rate, funding.inflation),
        inflation=funding.inflation,
        tax=funding.tax,
        loan=funding.loan,
        years=[],
    )
    if price is None:
        return financing
    times, real = accounts.timeline.times, accounts.to_equity[0] / accounts.price_level
    # A loan of the whole investment leaves rounding errors, whose signs are no cash flows.
    real[np.abs(real) * accounts.price_level < 1e-12 * accounts.cost[0, 0]] = 0
    only = _rate_of_return(times, real, funding.tax, notes)
    figures = {
        "equity_npv": accounts.equity_npv[0],
        "equity_irr": None if only is None else nominal_rate(only, funding.inflation),
        "real_equity_irr": only,
        "equity_payback_years": payback(times, real),
        "debt": (accounts.loan.share * accounts.cost)[0, 0],
        "debt_share": accounts.loan.share[0, 0],
        "construction_interest": accounts.loan.construction_interest[0, 0],
        "least_dscr": _finite(accounts.dscr().min()),
        "least_dscr_after_tax": _finite(accounts.dscr(after_tax=True).min()),
        "years": _years(accounts),
    }
    financing = Financing(**dict(financing) | figures)
    _warn_of_loan(financing, accounts, notes)
    return financing


def _rate_of_return(times: Floats, real: Floats, tax: TaxTerms, notes: Notes) -> float | None:
    """A tax that is paid after the last year always adds a second rate, which is no return."""
    field, own = "financing.equity_irr", Notes()
    rates = rates_of_return(times, real, own, field)
    if tax.payment_delay_years and real[-1] < 0 and len(rates) == 2 and rates[0] < 0:
        reason = (
            f"NPV is zero at {rates[0]:.1%} in real terms too, but only as the last year's tax is "
            "paid after the last income."
        )
        notes.assume(field, "highest", reason)
        return rates[1]
    notes.add(own)
    if len(rates) == 1 and real[real != 0][0] > 0:
        message = (
            f"The owners get money before they pay any, so NPV rises through zero at {rates[0]:.1%} "
            "in real terms. That is what the money costs them, and no return: use equity_npv."
        )
        notes.warn("no_rate_of_return", field, message)
        return None
    return rates[0] if len(rates) == 1 else None


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _break_even(plant: Plant, notes: Notes) -> float | None:
    """Losses that are carried forward, and a loan that is sized, bend NPV, so this is a search."""
    from scipy.optimize import brentq

    def npv(price: float) -> float:
        return float(plant.statements(price).equity_npv[0])

    start = plant.value.break_even(plant.investment)
    step, is_loss = max(abs(start) / 2, 1e-12), npv(start) < 0
    for _ in range(WIDENINGS):
        end = start + step if is_loss else start - step
        if (npv(end) < 0) != is_loss:
            return float(brentq(npv, start, end, xtol=step * 1e-13, disp=False))
        start, step = end, step * 4
    message = "No price brings equity_npv to zero on these terms. Check the rates."
    notes.warn("no_break_even", "financing.break_even_price", message)
    return None


def _years(accounts: Statements) -> list[FinancingYear]:
    loan, taxes, place = accounts.loan, accounts.taxes, accounts.timeline.place
    principal = loan.payments - loan.interest
    operating = {
        "revenue": accounts.revenue,
        "operating_cost": accounts.operating_cost,
        "property_tax": accounts.property_tax,
        "ebitda": accounts.ebitda,
        "interest": loan.interest,
        "principal": principal,
        "loan_balance": np.append(loan.opening_balance[:, 1:], [[0]], axis=1),
        "depreciation": accounts.depreciation,
        "loss_carried_forward": taxes.loss_carried,
        "corporate_tax": taxes.corporate,
        "natural_resource_tax": taxes.natural_resource,
        "credit_carried_forward": taxes.credit_carried,
        "notional_tax": taxes.notional,
        "notional_loss_carried_forward": taxes.notional_loss_carried,
    }
    columns: dict[str, Floats] = {name: place(None, line) for name, line in operating.items()} | {
        "time_years": accounts.timeline.times,
        "price_level": accounts.price_level,
        "investment": place(accounts.spent, None),
        "loan_drawn": place(accounts.spent * loan.share, None),
        "resource_rent_tax": place(accounts.rent_on_investment, taxes.resource_rent),
        "tax_paid": accounts.tax_paid,
        "to_equity": accounts.to_equity,
        "present_value": accounts.to_equity * accounts.discounts,
    }
    no_cover = np.full_like(accounts.spent, np.inf)
    is_due = place(None, loan.payments) > 0
    for name, after_tax in (("dscr", False), ("dscr_after_tax", True)):
        cover = place(no_cover, accounts.dscr(after_tax=after_tax))
        columns[name] = np.where(is_due, cover, np.inf)
    rows = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
    return [
        FinancingYear.model_validate(dict(zip(columns, map(_finite, row), strict=True)))
        for row in rows
    ]


def _warn_of_loan(financing: Financing, accounts: Statements, notes: Notes) -> None:
    if (loan := financing.loan) is None:
        return
    if financing.least_dscr is not None and financing.least_dscr < 1 - 1e-9:
        notes.warn(
            "debt_not_covered",
            "debt",
            f"The least DSCR is {financing.least_dscr:.2f}, so the owners must put money in to "
            "meet the loan. Lower debt.share, lengthen debt.years, or size it on debt.target_dscr.",
        )
    if loan.target_dscr and (financing.debt_share or 0) >= loan.share * (1 - 1e-9):
        notes.warn(
            "debt_capped",
            "debt.max_share",
            f"A DSCR of {loan.target_dscr:g} would carry more, and the loan is held to "
            f"{loan.share:.0%} of the investment. Set debt.max_share to what a lender would give.",
        )
    if loan.target_dscr and (lean := int((accounts.ebitda[0, : loan.years] <= 0).sum())):
        outcome = "nothing is repaid in them" if financing.debt else "it can carry no loan"
        message = f"The plant has no positive EBITDA in {lean} of the loan's years, so {outcome}."
        notes.warn("no_cash_for_debt", "debt.target_dscr", f"{message} Check the price and costs.")
    owed = accounts.loan.opening_balance[0]
    if short := int((accounts.loan.interest[0] - accounts.loan.payments[0] > 1e-9 * owed[0]).sum()):
        notes.warn(
            "loan_grows",
            "debt",
            f"In {short} of the loan's years the payment is less than the interest, so principal is "
            f"negative and more is borrowed. The balance starts at {figure(owed[0])} and is at most "
            f"{figure(owed.max())}. Few lenders allow that: shorten debt.years, or set "
            "debt.repayment to annuity.",
        )
    if (rent := financing.tax.resource_rent_rate) and (financing.debt_share or 0) + rent >= 1:
        notes.warn(
            "loan_exceeds_net_investment",
            "debt",
            f"The state pays {rent:.1%} of the investment through the resource-rent tax, and the "
            f"loan is {financing.debt_share:.0%} of it, so the owners put nothing in. A lender would "
            f"not allow that: keep the loan under {1 - rent:.1%}.",
        )
    cap, most = accounts.funding.interest_cap_from, float(accounts.loan.interest.max())
    if cap and most > cap:
        notes.warn(
            "interest_cap_not_applied",
            "debt",
            f"Interest reaches {figure(most)} a year, and all of it was deducted. Over "
            f"{figure(cap)}, a company in a group may have its deduction capped, and pay more tax.",
        )
