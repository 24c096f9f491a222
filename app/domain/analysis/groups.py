"""Whether groups of projects differ in cost."""

import warnings

import numpy as np
from scipy import stats

from app.domain.analysis.driver_report import Contrast, Group, GroupComparison, UnitCost
from app.domain.analysis.overrun_report import Prices
from app.domain.analysis.statistics import summary, varies
from app.domain.schema import Floats, Interval

PUBLISHED = {
    "region": "West 3.79 and North 4.70 NOK per yearly kWh, at 2015 prices.",
    "owner_type": "Landowners 3.95 and professional developers 4.71 NOK per yearly kWh, at 2015 prices.",
}


def compare_groups(
    driver: str,
    names: list[str | None],
    values: Floats,
    measure: UnitCost,
    prices: Prices,
    level: float,
) -> GroupComparison:
    members: dict[str, list[float]] = {}
    for name, value in zip(names, values.tolist(), strict=True):
        if name is not None and value == value:
            members.setdefault(name, []).append(value)
    samples = {
        name: np.array(members[name]) for name in sorted(members, key=lambda n: np.mean(members[n]))
    }
    groups, n = list(samples.values()), sum(map(len, members.values()))
    result = GroupComparison(
        driver=driver,
        measure=measure,
        prices=prices,
        n=n,
        groups=[Group(name=name, **dict(summary(sample))) for name, sample in samples.items()],
        contrasts=[],
        published=PUBLISHED.get(driver),
    )
    if len(groups) < 2 or n < len(groups) + 2:
        result.note = "Too few projects: a test needs two groups, and two projects to spare."
    elif not any(map(varies, groups)):
        result.note = "There is no variation within the groups, so nothing to test against."
    else:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # One group may be constant.
            _test(result, groups)
        result.contrasts = _contrasts(samples, level)
    return result


def _test(result: GroupComparison, groups: list[Floats]) -> None:
    result.kruskal_p_value = float(stats.kruskal(*groups).pvalue)
    result.anova_p_value = float(stats.f_oneway(*groups).pvalue)
    if len(groups) == 2:
        result.mann_whitney_p_value = float(stats.mannwhitneyu(*groups).pvalue)
        if min(map(len, groups)) > 1:
            result.welch_p_value = float(stats.ttest_ind(*groups, equal_var=False).pvalue)
        else:
            result.note = "Too few projects for Welch's test, which needs two in each group."


def _contrasts(samples: dict[str, Floats], level: float) -> list[Contrast]:
    (cheapest, base), *others = samples.items()
    freedom = sum(len(sample) - 1 for sample in samples.values())
    pooled = sum(len(sample) * sample.var() for sample in samples.values()) / freedom
    contrasts, quantile = [], stats.t.ppf(0.5 + level / 2, freedom)
    for name, sample in others:
        difference = float(sample.mean() - base.mean())
        error = float(np.sqrt(pooled * (1 / len(sample) + 1 / len(base))))
        p_value, half = 2 * stats.t.sf(abs(difference) / error, freedom), float(quantile * error)
        contrasts.append(
            Contrast(
                group=name,
                against=cheapest,
                difference=difference,
                interval=Interval(difference - half, difference + half, level, "t"),
                p_value=p_value,
                adjusted_p_value=min(1, p_value * len(samples) * len(others) / 2),
            )
        )
    return contrasts
