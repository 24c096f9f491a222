"""The baseline: a FastAPI route that takes the same body, and calculates nothing."""

from fastapi import FastAPI
from pydantic import BaseModel

app = FastAPI()


class Plant(BaseModel):
    capacity_mw: float
    dam_height_m: float
    penstock_length_m: float
    penstock_diameter_m: float
    construction_year: int
    construction_time_years: float


class Request(BaseModel):
    model: str
    project: Plant


@app.post("/v1/estimates")
async def estimate(request: Request) -> dict[str, float]:
    return {"median": request.project.capacity_mw}


@app.get("/readyz")
async def ready() -> dict[str, str]:
    return {"status": "ok"}
