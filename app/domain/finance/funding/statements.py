"""A plant's yearly accounts in nominal money, for any number of cases at once.

Every array has a row for each case, and a column for each year of operation unless it says otherwise.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.domain.finance.cash_flows import Terms
from app.domain.finance.funding.terms import Funding, LoanTerms, TaxTerms
from app.domain.finance.funding.timeline import timeline_of
from app.domain.schema import Floats

AVERAGED_YEARS = 7
"""The natural-resource tax is on a seventh of the last seven years' production."""


@dataclass(frozen=True)
class Cases:
    """What differs between cases, in real terms. A single column stands for every year."""

    investment: Floats
    """One column."""
    energy_mwh: Floats
    price: Floats
    """Before the terms' growth and season."""

    @classmethod
    def one(cls, investment: float, production_gwh: float, price: float) -> "Cases":
        return cls(*(np.full((1, 1), value) for value in (investment, production_gwh * 1e3, price)))

    def revenue(self, terms: Terms) -> Floats:
        return self.energy_mwh * (self.price * terms.price_factors + terms.certificate_prices)

    def operating_cost(self, terms: Terms) -> Floats:
        fixed = terms.yearly_share * self.investment + terms.fixed_cost
        return fixed + terms.variable_cost * self.energy_mwh


@dataclass(frozen=True)
class Loan:
    share: Floats
    """Of the investment, in one column."""
    construction_interest: Floats
    """In one column. It is added to the loan, and to the cost that is written off."""
    payments: Floats
    opening_balance: Floats
    interest: Floats


@dataclass(frozen=True)
class Taxes:
    """As they are charged, which may be a year before they are paid."""

    corporate: Floats
    """After the credit for natural-resource tax."""
    loss_carried: Floats
    natural_resource: Floats
    credit_carried: Floats
    notional: Floats
    notional_loss_carried: Floats
    resource_rent: Floats

    @cached_property
    def total(self) -> Floats:
        return self.corporate + self.natural_resource + self.resource_rent


class Statements:
    """`agreed_payments` are those of a loan that was sized on another case, and stand in these."""

    def __init__(
        self, terms: Terms, funding: Funding, cases: Cases, agreed_payments: Floats | None = None
    ) -> None:
        tax, growth = funding.tax, 1 + funding.inflation
        self.terms, self.funding = terms, funding
        self.timeline = timeline_of(terms, tax.payment_delay_years)
        self._level = growth**terms.operating_times
        self.energy_mwh = cases.energy_mwh * np.ones(terms.lifetime_years)
        times, shares = terms.spending
        self.spent = cases.investment * (shares * growth**times)
        """A column for each payment of the investment."""
        self.cost = self.spent.sum(axis=1, keepdims=True)
        self.revenue = cases.revenue(terms) * self._level
        if tax.concession_power_share:
            given_up = cases.price * terms.price_factors - tax.concession_power_price
            self.revenue -= tax.concession_power_share * self.energy_mwh * given_up * self._level
        self.operating_cost = cases.operating_cost(terms) * self._level
        self._written_off = np.array(tax.depreciation_shares)
        self.property_tax = self._property_tax(tax)
        self.ebitda = self.revenue - self.operating_cost - self.property_tax
        self.loan = self._loan(funding.loan, agreed_payments)
        self.depreciation = (self.cost + self.loan.construction_interest) * self._written_off
        self.taxes = self._taxes(tax)

    def _property_tax(self, tax: TaxTerms) -> Floats:
        if tax.property_tax_base is not None or not tax.property_tax_rate:
            amount = tax.property_tax_rate * (tax.property_tax_base or 0)
            return np.full((1, self.terms.lifetime_years), amount)
        left = 1 - np.cumsum(self._written_off) + self._written_off
        return np.asarray(tax.property_tax_rate * self.cost * left)

    def _loan(self, loan: LoanTerms | None, agreed: Floats | None) -> Loan:
        life = self.terms.lifetime_years
        if loan is None:
            nothing, never = np.zeros((1, 1)), np.zeros((1, life))
            return Loan(nothing, nothing, never, never, never)
        rate, years = loan.interest_rate, np.arange(1, life + 1, dtype=np.float64)
        discounts = (1 + rate) ** -years
        waits = self.terms.construction_years - self.terms.spending[0]
        owed_for_all = self.spent @ (1 + rate) ** waits[:, None]
        if loan.target_dscr:
            most = self._sized(loan, years) if agreed is None else agreed
            owed = np.maximum(most @ discounts[:, None], 1e-300)
            wanted = most * (np.minimum(owed, loan.share * owed_for_all) / owed)
        else:
            wanted = loan.share * owed_for_all * unit_payments(loan, years)
        opening = np.cumsum((wanted * discounts)[:, ::-1], axis=1)[:, ::-1] / discounts / (1 + rate)
        share = opening[:, :1] / np.maximum(owed_for_all, 1e-300)
        return Loan(share, share * (owed_for_all - self.cost), wanted, opening, rate * opening)

    def _sized(self, loan: LoanTerms, years: Floats) -> Floats:
        """The greatest payments, in the loan's own pattern, that keep the target in every year."""
        assert loan.target_dscr is not None
        bearable = np.maximum(self.ebitda, 0) / loan.target_dscr
        if loan.repayment == "sculpted":
            return np.asarray(bearable * (years <= loan.years))
        unit = unit_payments(loan, years)
        size = (bearable[:, : loan.years] / unit[: loan.years]).min(axis=1, keepdims=True)
        return np.asarray(size * unit)

    def _taxes(self, tax: TaxTerms) -> Taxes:
        nothing = np.zeros((1, self.terms.lifetime_years))
        corporate, loss = _on_profit(self.ebitda - self.depreciation - self.loan.interest, tax)
        natural = credit = notional = notional_loss = rent = nothing
        if tax.natural_resource_tax:
            made = np.cumsum(self.energy_mwh, axis=1)
            made[:, AVERAGED_YEARS:] -= made[:, :-AVERAGED_YEARS].copy()
            natural = tax.natural_resource_tax * made / AVERAGED_YEARS
            corporate, credit = _credited(corporate, natural, tax)
        if tax.resource_rent_rate:
            base = self.ebitda + tax.rent_excluded_cost * self._level
            notional, notional_loss = _on_profit(base - self.cost * self._written_off, tax)
            rent = tax.resource_rent_rate * (base - notional)
        return Taxes(corporate, loss, natural, credit, notional, notional_loss, rent)

    @cached_property
    def rent_on_investment(self) -> Floats:
        """Negative, as the investment is deducted at once. A column for each payment of it."""
        return -self.funding.tax.resource_rent_rate * self.spent

    @cached_property
    def tax_paid(self) -> Floats:
        """A column for each of the timeline's times, as in `to_equity`."""
        return self.timeline.place(self.rent_on_investment, self.taxes.total, is_tax=True)

    @cached_property
    def to_equity(self) -> Floats:
        own_part, left = self.spent * (self.loan.share - 1), self.ebitda - self.loan.payments
        return self.timeline.place(own_part, left) - self.tax_paid

    @cached_property
    def price_level(self) -> Floats:
        """At each of the timeline's times, against the decision's."""
        return np.asarray((1 + self.funding.inflation) ** self.timeline.times)

    @property
    def equity_rate(self) -> float:
        """Real."""
        rate = self.funding.equity_rate
        return self.terms.discount_rate if rate is None else rate

    @cached_property
    def discounts(self) -> Floats:
        """Of a nominal amount at each of the timeline's times."""
        return np.asarray((1 + self.equity_rate) ** -self.timeline.times / self.price_level)

    @cached_property
    def equity_npv(self) -> Floats:
        """One for each case."""
        return self.to_equity @ self.discounts

    def dscr(self, *, after_tax: bool = False) -> Floats:
        """How often the year's cash covers its loan payment. Infinite where nothing is due."""
        cash = self.ebitda - self.taxes.total if after_tax else self.ebitda
        cash, due = np.broadcast_arrays(cash, self.loan.payments)
        cover = np.full(cash.shape, np.inf)
        np.divide(cash, due, out=cover, where=due > 1e-100)
        return cover


def unit_payments(loan: LoanTerms, years: Floats) -> Floats:
    """For each unit that is owed when operation starts."""
    rate, is_due = loan.interest_rate, years <= loan.years
    if loan.repayment == "equal_principal":
        return np.asarray(is_due * (1 + rate * (loan.years - years + 1)) / loan.years)
    return np.asarray(is_due / ((1 + rate) ** -years[is_due]).sum())


def _on_profit(profit: Floats, tax: TaxTerms) -> tuple[Floats, Floats]:
    """The tax, and the loss that is carried out of each year.

    With losses carried forward, all that has been taxed by a year is the highest that the running
    total of profits has reached.
    """
    if tax.losses == "refund":
        return tax.rate * profit, np.zeros((1, profit.shape[1]))
    total = np.cumsum(profit, axis=1)
    taxed = np.maximum.accumulate(np.maximum(total, 0), axis=1)
    return tax.rate * np.diff(taxed, axis=1, prepend=0), taxed - total


def _credited(corporate: Floats, natural: Floats, tax: TaxTerms) -> tuple[Floats, Floats]:
    """The corporate tax that is left, and the credit that is carried out of each year."""
    left = corporate - natural
    carried = np.zeros_like(left)
    if tax.losses == "carry_forward":
        for year in range(left.shape[1]):
            brought = carried[:, year - 1] * (1 + tax.credit_interest_rate) if year else 0
            carried[:, year] = np.maximum(brought - left[:, year], 0)
            left[:, year] = np.maximum(left[:, year] - brought, 0)
    return left, carried
