import type * as z from "zod";
import { defineNode } from "../../../../shared/kernel/node.ts";
import { LINK_MACHINES, type Spn1Env } from "../link/link.ts";
import { MclError, wholeNumber } from "../mcl/errors.ts";
import type { Commands } from "../mcl/task.ts";
import { LAST_MEASUREMENT, packLabel, SPECTRUM_TYPES } from "../operations.ts";
import { packSpectrum } from "../spectrum.ts";
import { Analyser, analyserSettings } from "./analyser.ts";
import { blockLeaderMachine, leadCrateLine } from "./block-leader.ts";
import { ANALYSER } from "./common-blocks.ts";
import { Controller, controllerCommands, controllerSettings, fileRequest } from "./controller.ts";
import { hostClientMachine } from "./host-client.ts";

const settings = controllerSettings.extend(analyserSettings.shape);

/** WRSPEC and WASPEC. Each saves the buffer as it is at the moment of the command. */
function savingCommands(controller: Controller, analyser: Analyser): Commands {
  return {
    WRSPEC(call) {
      const content = packSpectrum(analyser.spectrum(call.numbers[0] ?? analyser.current));
      controller.transfer(call, { operation: "WRS", request: fileRequest(call), content });
    },
    WASPEC(call) {
      const [buffer = 0, spectrumType = 0, number] = call.numbers;
      const content = packSpectrum(analyser.spectrum(buffer));
      if (!SPECTRUM_TYPES.has(spectrumType)) {
        throw new MclError("BAD ARGUMENT", `THE SPECTRUM TYPE MUST BE ONE OF ${[...SPECTRUM_TYPES.keys()].join(", ")}`);
      }
      const measurement = wholeNumber(number, "THE MEASUREMENT", 0, LAST_MEASUREMENT);
      const request = packLabel({ buffer: Math.round(buffer), spectrumType, measurement });
      controller.transfer(call, { operation: "WRA", request, content });
    },
  };
}

export const mca = defineNode({
  summary: "The crate controller of the multichannel analyser, which runs the main program of an experiment",
  settings,
  commands: controllerCommands,
  machines: [hostClientMachine, blockLeaderMachine, ...LINK_MACHINES],
  console: { title: "Analyser (MCL)", command: "console", hint: "HELP" },
  usesDisk: () => false,
  boot(env: Spn1Env<z.output<typeof settings>>) {
    const controller = new Controller(env, ANALYSER);
    const analyser = new Analyser(env, controller.events);
    controller.start(
      { ...analyser.commands, ...savingCommands(controller, analyser), ...leadCrateLine(env, controller.blocks) },
      analyser.functions,
    );
    return { commands: controller.handlers, view: () => ({ ...controller.view, ...analyser.view }) };
  },
});
