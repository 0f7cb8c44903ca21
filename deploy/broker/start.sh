#!/bin/sh
# Starts the broker in its container, from the files in /given.
# The volume, and a key that only its owner may read, need root to hand them over. The server then runs as the user nats.
set -eu
grep -q '^nats:' /etc/passwd || echo 'nats:x:4222:4222::/:/bin/false' >>/etc/passwd
mkdir -p /bundle
cd /bundle
cp -R /given/. .
sh fit-settings.sh nats.conf
chown -R nats .
exec su -s "$(command -v nats-server)" nats -- --config nats.conf
