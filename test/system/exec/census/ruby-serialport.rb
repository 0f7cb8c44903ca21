# Reads two registers with ruby-serialport. Timeout starts a thread.
require "serialport"
require "timeout"

SerialPort.open(ARGV[0], 9600) do |port|
  port.write(["110300000002c69b"].pack("H*"))
  reply = Timeout.timeout(1) { port.read(9) }
  puts "read #{reply.unpack("x3nn").join(" ")}"
end
