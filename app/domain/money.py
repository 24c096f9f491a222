"""Amounts that know their currency and their price year."""

from app.domain.schema import Currency, NonNegative, Schema, Year


class Money(Schema):
    """An amount in whole currency units at one year's prices."""

    amount: NonNegative
    currency: Currency
    """ISO 4217 code."""
    price_year: Year
