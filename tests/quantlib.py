"""QuantLib's values of an American call with a strike of 1, as an independent check."""

import QuantLib as ql  # noqa: N813

TODAY = ql.Date(1, 1, 2020)


def american_call(moneyness, drift, volatility, rate, days, grid=None):
    """By finite differences on a grid of this size, or else by its most precise engine."""
    ql.Settings.instance().evaluationDate = TODAY
    year = ql.Actual365Fixed()

    def flat(value):
        return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, value, year))

    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(moneyness)),
        flat(rate - drift),
        flat(rate),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(TODAY, ql.NullCalendar(), volatility, year)
        ),
    )
    option = ql.VanillaOption(
        ql.PlainVanillaPayoff(ql.Option.Call, 1.0), ql.AmericanExercise(TODAY, TODAY + days)
    )
    if grid:
        option.setPricingEngine(ql.FdBlackScholesVanillaEngine(process, grid, grid))
    else:
        option.setPricingEngine(
            ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.highPrecisionScheme())
        )
    return option.NPV()
