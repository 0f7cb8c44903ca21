import { once } from "node:events";
import { connect, createServer } from "node:net";

/** A TCP proxy on loopback that adds `roundTripMs` to every exchange, half in each direction. */
export async function delayingProxy(url, roundTripMs) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (client) => {
    const broker = connect({ host: "127.0.0.1", port: Number(new URL(url).port), noDelay: true });
    for (const [from, to, round] of [
      [client, broker, Math.floor],
      [broker, client, Math.ceil],
    ]) {
      const queue = [];
      const later = (action) => {
        const ms = round(roundTripMs / 2);
        queue.push(action);
        if (ms > 0) setTimeout(() => queue.shift()(), ms);
        else queue.shift()();
      };
      sockets.add(from);
      from.on("data", (bytes) => later(() => to.write(bytes)));
      from.on("error", () => {}).on("close", () => later(() => to.destroy()));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `nats://127.0.0.1:${server.address().port}`,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
