import { MINUTE } from "../../../shared/kernel/time.ts";
import { defineNetwork } from "../../../shared/network/definition.ts";
import { axisAsReported } from "./checks/axis-as-reported.ts";
import { blockIntact } from "./checks/block-intact.ts";
import { WEAKNESSES } from "./checks/causes.ts";
import { fileIntact } from "./checks/file-intact.ts";
import { noFalseFile } from "./checks/no-false-file.ts";
import { operationEnds } from "./checks/operation-ends.ts";
import { resultsAgree } from "./checks/results-agree.ts";
import { returnsToRemote } from "./checks/returns-to-remote.ts";
import { taskTakenOnce } from "./checks/task-taken-once.ts";
import { decode } from "./decode.ts";
import { exercise } from "./exercise.ts";
import { ANALYSER_PROGRAM, CRATE_PROGRAM } from "./experiment.ts";
import { figures } from "./figures.ts";
import { instrument } from "./instrument.ts";
import { k1520 } from "./k1520/node.ts";
import { crate } from "./kkmp/crate.ts";
import { mca } from "./kkmp/mca.ts";
import { linkOptions } from "./link/timing.ts";
import { metrics } from "./metrics.ts";
import { sm1300 } from "./sm1300/node.ts";
import { media } from "./wiring.ts";

const LINK_TYPES: Readonly<Record<string, number>> = { "sm1300-line": 150, "crate-line": 151, "k1520-link": 152 };

export const spn1 = defineNetwork({
  name: "spn1",
  title: "SPN-1 neutron spectrometer",
  summary:
    "Two CAMAC crate controllers, a K-1520 and an SM-1300 that in 1989 ran the experiments on Dubna's polarised-neutron spectrometer.",
  defaultDurationNs: 3 * MINUTE,
  options: linkOptions,
  nodeTypes: { mca, crate, sm1300, k1520 },
  standardNodes: () => ({
    mca: { type: "mca", program: ANALYSER_PROGRAM },
    crate: { type: "crate", program: CRATE_PROGRAM },
    sm1300: { type: "sm1300" },
    k1520: { type: "k1520" },
  }),
  media,
  decode,
  capture: (medium) => ({ linkType: LINK_TYPES[medium] ?? 150 }),
  checks: [
    operationEnds,
    resultsAgree,
    fileIntact,
    noFalseFile,
    returnsToRemote,
    blockIntact,
    taskTakenOnce,
    axisAsReported,
  ],
  weaknesses: WEAKNESSES,
  metrics,
  exercise,
  figures,
  instrument,
});
