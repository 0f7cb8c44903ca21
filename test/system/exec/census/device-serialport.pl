# Reads two registers with Device::SerialPort.
use strict;
use warnings;
use Device::SerialPort;

my $port = Device::SerialPort->new($ARGV[0]) or die "open: $!";
$port->baudrate(9600);
$port->databits(8);
$port->parity("none");
$port->stopbits(1);
$port->write_settings or die "settings: $!";
$port->read_const_time(1000);

$port->write(pack "H*", "110300000002c69b");
my ($count, $reply) = $port->read(9);
die "only $count bytes came" if $count != 9;
printf "read %d %d\n", unpack "x3 n n", $reply;
