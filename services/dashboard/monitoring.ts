/** The routes that a probe and Prometheus ask. */
import { type Context, Hono } from "hono";
import { type Checkup, checkUp } from "../../shared/lab/checkup.ts";
import type { Lab } from "../../shared/lab/lab.ts";

const UNCACHED = { "cache-control": "no-store" };

/** Anyone may ask, since a probe seldom holds a secret. Only a caller whom the page would admit is told the causes. */
export function healthRoute(lab: Lab, isAdmitted: (context: Context) => boolean): Hono {
  // Callers share the checkup that is under way, so that many of them ask the wire services no more than one.
  let underWay: Promise<Checkup> | undefined;
  return new Hono().get("/healthz", async (context) => {
    underWay ??= checkUp(lab.statuses()).finally(() => {
      underWay = undefined;
    });
    const { causes } = await underWay;
    if (causes.length === 0) return context.text("ok\n", 200, UNCACHED);
    return context.text(`${["not well", ...(isAdmitted(context) ? causes : [])].join("\n")}\n`, 503, UNCACHED);
  });
}

export function metricsRoute(lab: Lab): Hono {
  return new Hono().get("/metrics", async (context) => {
    // A lab that is never scraped does not load the client library.
    const { registryOf } = await import("./metrics.ts");
    // A store that cannot be measured must not take the other metrics with it.
    const measuring = lab.storedRuns?.().catch(() => undefined);
    const registry = registryOf(await checkUp(lab.statuses()), await measuring);
    return context.body(await registry.metrics(), 200, { ...UNCACHED, "content-type": registry.contentType });
  });
}
