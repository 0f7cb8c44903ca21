#!/usr/bin/env bash
# Reads two registers with nothing but the shell and coreutils.
set -euo pipefail

stty -F "$1" 9600 raw -echo
exec 3<>"$1"
printf '\x11\x03\x00\x00\x00\x02\xc6\x9b' >&3
read -r first second < <(timeout --foreground 1 head -c 9 <&3 | od -An -j3 -N4 -tu2 --endian=big)
echo "read $first $second"
