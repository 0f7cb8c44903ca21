import java.nio.ByteBuffer;
import java.util.HexFormat;
import jssc.SerialPort;

/** Reads two registers with jSSC. */
public class Jssc {
  public static void main(String[] arguments) throws Exception {
    SerialPort port = new SerialPort(arguments[0]);
    port.openPort();
    port.setParams(9600, SerialPort.DATABITS_8, SerialPort.STOPBITS_1, SerialPort.PARITY_NONE);
    port.writeBytes(HexFormat.of().parseHex("110300000002c69b"));
    ByteBuffer reply = ByteBuffer.wrap(port.readBytes(9, 1000));
    port.closePort();
    System.out.println("read " + reply.getShort(3) + " " + reply.getShort(5));
  }
}
