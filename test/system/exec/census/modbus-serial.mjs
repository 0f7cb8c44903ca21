/** Reads two registers with modbus-serial, which opens its port with serialport. */
import Modbus from "modbus-serial";

const client = new Modbus();
await client.connectRTUBuffered(process.argv[2], { baudRate: 9600 });
client.setID(17);
client.setTimeout(1000);
const { data } = await client.readHoldingRegisters(0, 2);
console.log(`read ${data.join(" ")}`);
client.close();
