#!/usr/bin/env bash
# Sets up, and runs every suite. Installs missing Debian packages where it may, and elsewhere names them.
# DOCKER_WRAPPER names a command that runs its arguments beside a Docker engine, for a host that has none.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PATH:/usr/sbin:/sbin
DOCKER_WRAPPER=${DOCKER_WRAPPER:-../shared/tools/with-docker}

missing=()
for pair in nats-server:nats-server chromium:chromium tshark:tshark sigrok-cli:sigrok-cli python3:python3 \
  socat:socat pdp11:simh ip:iproute2 nft:nftables git:git; do
  command -v "${pair%%:*}" >/dev/null || missing+=("${pair##*:}")
done

if [ ${#missing[@]} -gt 0 ]; then
  as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  if ! command -v apt-get >/dev/null || ! "${as_root[@]}" apt-get update -qq; then
    echo "Install these programs (by their Debian names) and run this again: ${missing[*]}" >&2
    exit 3
  fi
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
fi

npm ci --no-audit --no-fund

results=$(mktemp -d)
trap 'node scripts/count-tests.mjs "$results"; rm -r "$results"' EXIT

# A suite's name, then any command to run it under.
suite() {
  "${@:2}" npx vitest run --project "$1" --reporter default --reporter json --outputFile.json "$results/$1.json"
}

suite quick
suite system

if docker info >/dev/null 2>&1; then
  suite containers
elif command -v "$DOCKER_WRAPPER" >/dev/null; then
  suite containers "$DOCKER_WRAPPER"
else
  echo "No Docker engine answers, so the container tests did not run. Debian has docker.io and docker-compose." >&2
  exit 3
fi
