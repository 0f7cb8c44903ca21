#!/usr/bin/env bash
# Sets up, and runs every suite that this machine can. Each one that it cannot run is named at the end, with the reason.
#
#   --strict   a suite that cannot run is a failure (status 3), as in CI
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PATH:/usr/sbin:/sbin
# shellcheck source=scripts/tools.sh
source scripts/tools.sh

npm ci --no-audit --no-fund
no_packages=$(install_debian_packages)
no_conda=$(install_conda_tools)

not_run=()
results=$(mktemp -d)
containers_log=$(mktemp)
trap 'node scripts/count-tests.mjs "$results"; rm -r "$results" "$containers_log"' EXIT

# step NAME REASON COMMAND...: runs the command, unless there is a reason why it cannot run.
step() {
  if [ -n "$2" ]; then not_run+=("$1: $2"); else "${@:3}"; fi
}

# suite REPORT ARGUMENT...: runs vitest, under the command in $wrapper if there is one.
suite() {
  ${wrapper:+"$wrapper"} npx vitest run --reporter default --reporter json --outputFile.json "$results/$1.json" "${@:2}"
}

with_conda_tools() { PATH=$CONDA_TOOLS/bin:$PATH "$@"; }

no_root=$([ "$(id -u)" = 0 ] || echo "it needs root")
no_docker=
engine=
if ! docker info >/dev/null 2>&1; then
  engine=${DOCKER_WRAPPER:-scripts/with-docker}
  [ -n "${DOCKER_WRAPPER:-}" ] || [ -z "$no_root$no_packages" ] ||
    no_docker="no Docker engine answers, and starting one needs root on Debian"
fi

suite quick --project quick
export MULTIDROP_IS_BUILT=1
[ -n "$no_conda" ] || export PROMETHEUS=$CONDA_TOOLS/bin/prometheus
step "the digests on Node 24" "$no_conda" with_conda_tools suite digests --project quick test/digests.test.ts
step "actionlint" "$no_conda" with_conda_tools actionlint .github/workflows/*.yml templates/modbus/workflow.yml

# These suites mostly wait, for leases, time-outs and containers, so they run side by side. A failure stops no other.
failed=
no_containers=${no_packages:-$no_docker}
if [ -z "$no_containers" ]; then
  wrapper=$engine with_conda_tools suite containers --project containers >"$containers_log" 2>&1 &
fi
step "the system suite" "$no_packages" suite system --project system --maxWorkers $(($(getconf _NPROCESSORS_ONLN) + 1)) ||
  failed=yes
step "the sanitized suite" "$no_packages" suite sanitized --project sanitized || failed=yes
step "the root suite" "${no_packages:-$no_root}" suite root --project root || failed=yes
step "the container suite" "$no_containers" wait "${!:-}" || failed=yes
cat "$containers_log"

for line in "${not_run[@]}"; do echo "NOT RUN, $line" >&2; done
[ -z "$failed" ] || exit 1
[ ${#not_run[@]} = 0 ] || [ "${1:-}" != --strict ] || exit 3
