/** Every command, grouped by task in the order of the help page. A command's code is loaded only when it is wanted. */
import type { Command } from "commander";

export interface Listed {
  readonly load: () => Promise<{ register(program: Command): void }>;
  /** A group's first example is also shown in the group's heading. */
  readonly example: string;
}

export const GROUPS: Readonly<Record<string, Readonly<Record<string, Listed>>>> = {
  "Start a project": {
    init: { load: () => import("./init.ts"), example: "init my-bus --template protocol" },
    completion: { load: () => import("./completion.ts"), example: "completion bash" },
  },
  "Look things up": {
    describe: { load: () => import("./describe.ts"), example: "describe dcm" },
    list: { load: () => import("./list.ts"), example: "list" },
    check: { load: () => import("./check.ts"), example: "check scenario.yaml" },
    decode: { load: () => import("./decode.ts"), example: "decode dcm 0593" },
    figures: { load: () => import("./figures.ts"), example: "figures colan" },
  },
  "Run and record": {
    run: { load: () => import("./run.ts"), example: "run aesl --for 10min --out record" },
    replay: { load: () => import("./replay.ts"), example: "replay record" },
    show: { load: () => import("./show.ts"), example: "show record --from 2s --to 3s" },
    export: { load: () => import("./export.ts"), example: "export record --out report.html" },
  },
  Experiment: {
    sweep: {
      load: () => import("./sweep.ts"),
      example: "sweep modbus --set media.bus.bitErrorRate=1e-4,1e-3 --out noise",
    },
    diff: { load: () => import("./diff.ts"), example: "diff before after" },
  },
  "Find flaws": {
    chaos: { load: () => import("./chaos.ts"), example: "chaos colan --seeds 200 --out findings" },
    worker: { load: () => import("./worker.ts"), example: "worker --nats nats://127.0.0.1:4222" },
  },
  "Watch and steer a live lab": {
    up: { load: () => import("./up.ts"), example: "up dcm colan" },
    status: { load: () => import("./status.ts"), example: "status" },
    do: { load: () => import("./do.ts"), example: "do aesl/master status station=3" },
    fault: { load: () => import("./fault.ts"), example: "fault power-off aesl/station-3 for=20s" },
    console: { load: () => import("./console.ts"), example: "console dcm/master" },
    pause: { load: () => import("./pause.ts"), example: "pause" },
    resume: { load: () => import("./resume.ts"), example: "resume" },
    step: { load: () => import("./step.ts"), example: "step --for 10ms" },
    speed: { load: () => import("./speed.ts"), example: "speed 10" },
    save: { load: () => import("./save.ts"), example: "save --out record" },
    capture: { load: () => import("./capture.ts"), example: "capture dcm > bus.pcapng" },
  },
  Deploy: {
    compose: { load: () => import("./compose.ts"), example: "compose dcm > compose.yaml" },
    wire: { load: () => import("./wire.ts"), example: "wire dcm --nats nats://127.0.0.1:4222" },
    node: { load: () => import("./node.ts"), example: "node dcm motor --nats nats://127.0.0.1:4222" },
    dashboard: { load: () => import("./dashboard.ts"), example: "dashboard --nats nats://127.0.0.1:4222" },
    runs: { load: () => import("./runs.ts"), example: "runs list --nats nats://127.0.0.1:4222" },
  },
};
