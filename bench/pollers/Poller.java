import java.nio.ByteBuffer;
import jssc.SerialPort;

public class Poller {
    /** Slave 17, read two holding registers from 0, and the CRC. jSSC knows nothing of Modbus. */
    private static final byte[] REQUEST = {17, 3, 0, 0, 0, 2, (byte) 0xc6, (byte) 0x9b};
    private static final int REPLY_BYTES = 9;
    private static final int TIMEOUT_MS = 500;

    public static void main(String[] args) throws Exception {
        SerialPort port = new SerialPort(args[0]);
        port.openPort();
        port.setParams(9600, 8, 1, SerialPort.PARITY_EVEN);
        for (int poll = 1; ; poll++) {
            port.writeBytes(REQUEST);
            ByteBuffer reply = ByteBuffer.wrap(port.readBytes(REPLY_BYTES, TIMEOUT_MS));
            System.out.println(poll + ": " + reply.getShort(3) + " " + reply.getShort(5));
            Thread.sleep(1000);
        }
    }
}
