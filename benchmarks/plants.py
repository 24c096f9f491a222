"""Made-up small plants."""

import numpy as np

RANGES = {
    "capacity_mw": (1.2, 5.6),
    "dam_height_m": (0, 32),
    "penstock_length_m": (170, 4900),
    "penstock_diameter_m": (0.2, 2.1),
    "construction_time_years": (0.5, 4.5),
}


def plants(count: int) -> list[dict[str, float]]:
    random = np.random.default_rng(0)
    columns = {
        name: random.uniform(*span, count).round(2).tolist() for name, span in RANGES.items()
    }
    columns["construction_year"] = random.integers(2005, 2016, count).tolist()
    return [
        dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)
    ]


def plants_csv(count: int) -> bytes:
    """With production, a budget and an actual cost too."""
    random, rows = np.random.default_rng(1), plants(count)
    lines = [
        f"id,name,{','.join(rows[0])},annual_production_gwh,Budget (MNOK 2015),Cost (MNOK 2015)"
    ]
    for n, row in enumerate(rows):
        more = row["capacity_mw"] * np.array([3.2, 11, 13]) * random.lognormal(0, 0.2, 3)
        lines.append(",".join(map(str, (n, f"Made-up {n}", *row.values(), *more.round(2)))))
    return "\n".join(lines).encode()
