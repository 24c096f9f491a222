// Shows one view at a time, and builds each when it is first asked for.
import { element } from "./elements.js";
import { estimateView } from "./views/estimate.js";
import { modelsView } from "./views/models.js";
import { portfolioView } from "./views/portfolio.js";
import { pumpedStorageView } from "./views/pumped-storage.js";
import { timingView } from "./views/timing.js";

const VIEWS = new Map([
  ["estimate", estimateView],
  ["timing", timingView],
  ["portfolio", portfolioView],
  ["models", modelsView],
  ["pumped-storage", pumpedStorageView],
]);
const built = new Map();

function show(moveFocus) {
  const name = VIEWS.has(location.hash.slice(1)) ? location.hash.slice(1) : "estimate";
  if (!built.has(name)) {
    const { title, lead, side, result, onShow } = VIEWS.get(name)();
    const section = element(
      "section",
      { id: `${name}-view` },
      element("h1", { tabindex: -1 }, title),
      element("p", { class: "quiet" }, lead),
      element(
        "div",
        { class: "split" },
        element("div", {}, side),
        element("div", { class: "result" }, result),
      ),
    );
    document.querySelector("main").append(section);
    built.set(name, { section, title, onShow });
  }
  for (const [other, view] of built) view.section.hidden = other !== name;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  }
  const { section, title, onShow } = built.get(name);
  document.title = `${title} · hydrocost`;
  if (moveFocus) section.querySelector("h1").focus();
  onShow?.();
}

addEventListener("hashchange", () => show(true));
// A file that misses its field would otherwise replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.target.type === "file" || event.preventDefault());
}
show(false);
