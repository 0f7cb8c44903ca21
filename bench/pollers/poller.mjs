import { setTimeout as sleep } from "node:timers/promises";
import ModbusClient from "modbus-serial";

const client = new ModbusClient();
await client.connectRTUBuffered(process.argv[2], { baudRate: 9600, parity: "even" });
client.setID(17);
client.setTimeout(500);
for (let poll = 1; ; poll++) {
  const { data } = await client.readHoldingRegisters(0, 2);
  console.log(`${poll}: ${data.join(" ")}`);
  await sleep(1000);
}
