import { type Calls, EVENT, IO_BASE, PORT, replyTo, STATUS, type System, withBoards } from "multidrop/bitbus";

/** Drives a heater on port A from a reading on port B. An order's command byte is the temperature to keep. */
function* thermostat(system: System): Calls {
  let setPoint = 20;
  yield* system.setInterval(50);
  for (;;) {
    const { message } = yield* system.wait(EVENT.message | EVENT.interval);
    const reading = system.memory.readExternal(IO_BASE + PORT.B);
    if (message) {
      setPoint = message.command;
      yield* system.sendMessage(replyTo(message, STATUS.E_OK, [reading]));
    }
    system.memory.writeExternal(IO_BASE + PORT.A, reading < setPoint ? 1 : 0);
  }
}

export default withBoards({ thermostat: { tasks: [{ name: "control", priority: 2, run: thermostat }] } });
