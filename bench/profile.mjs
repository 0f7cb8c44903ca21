/** Prints, for a shipped scenario, each part's share of the processor's time and the XState transitions a frame. */
import { Session } from "node:inspector/promises";
import { loadScenario } from "multidrop";
import { LocalLink } from "../dist/shared/engine/local-link.js";
import { disablePretenuring } from "../dist/shared/process/gc.js";
import { runToEnd } from "../dist/shared/record/run-to-end.js";

/** The first that matches a function's file owns it. Any other function counts for its caller. */
const PARTS = [
  ["XState", /\/node_modules\/xstate\//],
  ["checks", /\/checks\/|\/checker\.js|\/outages\.js/],
  ["trace", /\/shared\/record\/|\/summary\.js|\/frame-event\.js|metrics\.js/],
  ["codec", /\/bitbus\/(frame|message)\.js/],
  ["BITBUS stack", /\/shared\/bitbus\/|\/networks\/dcm\//],
  ["kernel, media and wire", /\/shared\/media\/|\/shared\/engine\/|\/shared\/kernel\/(?!bytes|lists|assert)/],
];

function partOf({ url, functionName }, callersPart) {
  if (functionName === "(garbage collector)") return "garbage collector";
  return PARTS.find(([, files]) => files.test(url))?.[0] ?? callersPart;
}

async function shares(scenario) {
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.start");
  await runToEnd(scenario);
  const { nodes } = (await session.post("Profiler.stop")).profile;
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const samples = new Map();
  const count = ({ callFrame, hitCount, children = [] }, callersPart) => {
    const part = partOf(callFrame, callersPart);
    samples.set(part, (samples.get(part) ?? 0) + hitCount);
    for (const id of children) count(byId.get(id), part);
  };
  count(nodes[0], "other");
  const all = nodes.reduce((sum, { hitCount }) => sum + hitCount, 0);
  return [...samples].map(([part, hits]) => ({ part, share: hits / all })).sort((a, b) => b.share - a.share);
}

/** In a run of its own, since inspection is not free. */
async function transitionsPerFrame(scenario) {
  let transitions = 0;
  const link = new LocalLink(scenario, ({ type }) => {
    if (type === "@xstate.microstep") transitions++;
  });
  const { frames } = await runToEnd(scenario, { link });
  return transitions / frames;
}

disablePretenuring();
const { name, durationNs } = JSON.parse(process.argv[2]);
const scenario = await loadScenario(name);
const transitions = await transitionsPerFrame(scenario);
console.log(JSON.stringify({ transitions, shares: await shares({ ...scenario, durationNs }) }));
