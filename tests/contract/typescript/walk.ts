// An import, a fit, an estimate and a trigger, through types generated from the OpenAPI document.
import { readFileSync } from "node:fs";
import createClient from "openapi-fetch";
import type { paths } from "./schema.js";

const [baseUrl, key, file] = process.argv.slice(2);
const client = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${key}` } });

function must<T>({ data, error }: { data?: T; error?: { detail: string } }): T {
  if (data === undefined) throw new Error(error?.detail);
  return data;
}

const report = must(
  await client.POST("/v1/imports", {
    body: { file: readFileSync(file, "utf8"), portfolio: "typescript" },
    bodySerializer(body) {
      const form = new FormData();
      form.append("file", new Blob([body.file]), "projects.csv");
      form.append("portfolio", body.portfolio ?? "");
      return form;
    },
  }),
);
let job = must(
  await client.POST("/v1/models/{name}/versions", {
    params: { path: { name: "typescript" } },
    body: { portfolio: "typescript", terms: ["log(capacity_mw)"] },
  }),
);
while (job.status === "queued" || job.status === "running") {
  await new Promise((resolve) => setTimeout(resolve, 200));
  job = must(await client.GET("/v1/jobs/{id}", { params: { path: { id: job.id } } }));
}
if (!job.result || !("coefficients" in job.result)) throw new Error(job.error?.detail);
const estimate = must(await client.POST("/v1/estimates", { body: { model: "typescript", project: { capacity_mw: 3 } } }));
const trigger = must(
  await client.POST("/v1/triggers", {
    body: { current_price: 40, drift: 0, volatility: 0.2, risk_free_rate: 0.04, break_even_price: 40 },
  }),
);
const upper: number = estimate.prediction_interval.upper;
const perKwh: number | null = estimate.cost_per_kwh;
console.log(JSON.stringify([report.created, job.result.n, upper, perKwh, trigger.trigger_price]));
