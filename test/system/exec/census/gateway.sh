#!/usr/bin/env bash
# socat joins the serial device to a TCP port, and a client beside it reads through that port.
set -euo pipefail

socat "TCP-LISTEN:$2,bind=127.0.0.1,reuseaddr" "OPEN:$1,b9600,rawer" &
/usr/bin/python3 "$(dirname "$0")/gateway_client.py" "$2"
wait $!
