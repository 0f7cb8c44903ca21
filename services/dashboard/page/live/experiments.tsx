import { useEffect, useState } from "preact/hooks";
import { SECOND } from "../../../../shared/kernel/time.ts";
import type { Experiment } from "../../../../shared/network/instrument.ts";
import type { Focus } from "../wire/focus.ts";
import { SendButton } from "./send-button.tsx";
import type { Act } from "./session.ts";

/** An event is shown once it is this old, so that what came of it is there too. */
const AFTERMATH_NS = SECOND / 2;

interface Props {
  experiments: readonly Experiment[];
  /** Chosen on the overview; it starts at once. */
  first?: Experiment;
  focus: Focus;
  act: Act;
  onShow(): void;
}

export function Experiments({ experiments, first, focus, act, onShow }: Props) {
  const [current, setCurrent] = useState<Experiment>();
  const [sought, setSought] = useState<Experiment["show"]>();
  const start = (experiment: Experiment) => {
    focus.follow();
    setCurrent(experiment);
    setSought(experiment.show);
    if (experiment.action) act(experiment.action);
  };
  useEffect(() => first && start(first), []);
  const found = sought && focus.survey.marked[sought].findLast(({ event }) => event.t < focus.past.toNs - AFTERMATH_NS);
  useEffect(() => {
    if (!found) return;
    setSought(undefined);
    focus.reveal(found);
    onShow();
  }, [found]);
  if (experiments.length === 0) return null;
  return (
    <div class="experiments">
      <span class="kicker">Try</span>
      {experiments.map((experiment) => (
        <SendButton
          key={experiment.label}
          aria-pressed={experiment.label === current?.label}
          onSend={() => start(experiment)}
        >
          {experiment.label}
        </SendButton>
      ))}
      <p role="status">{sought && !found ? `Waiting for the first ${sought}…` : current?.watch}</p>
    </div>
  );
}
