/** An iRMX 51 task that counts the orders it gets, shows the count on port A, and replies with it. */
import { EVENT, IO_BASE, PORT, replyTo, STATUS, withBoards } from "multidrop/bitbus";

const counter = {
  name: "counter",
  priority: 2,
  *run(system) {
    for (let count = 1; ; count++) {
      const { message } = yield* system.wait(EVENT.message);
      system.memory.writeExternal(IO_BASE + PORT.A, count & 0xff);
      system.note("counted", { count });
      yield* system.sendMessage(replyTo(message, STATUS.E_OK, [count >> 8, count & 0xff]));
    }
  },
};

export default withBoards({ counter: { tasks: [counter] } });
