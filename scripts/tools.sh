# shellcheck shell=bash
# The outside programs that the tests need. Each function prints nothing if all is well, and otherwise the reason.

DEBIAN_PACKAGES=(
  nats-server chromium firefox-esr poppler-utils tshark sigrok-cli socat simh python3 python3-pandas git
  gcc g++ make libc6-dev mbpoll libmodbus-dev python3-pymodbus python3-serial python3-serial-asyncio
  python3-numpy golang-go golang-github-goburrow-modbus-dev default-jdk-headless libjssc-java
  cargo rustc librust-serial-dev libdevice-serialport-perl ruby ruby-serialport libserialport-dev collectd-core
  gdb libc6-dbg valgrind python3-coverage
  sdcc sdcc-ucsim as31 zsh
  gcc-avr avr-libc arduino-core-avr simavr libsimavr-dev libelf-dev patch
  iproute2 nftables prometheus
)

# What users run, and Debian lacks. This Prometheus comes without promtool, so that is Debian's.
CONDA_PACKAGES=(nodejs=24 docker-compose=2.40.1 actionlint prometheus=2.34.0)
CONDA_TOOLS=${XDG_CACHE_HOME:-$HOME/.cache}/multidrop/tools-$(echo "${CONDA_PACKAGES[*]}" | cksum | cut -d' ' -f1)

install_debian_packages() {
  local missing=() as_root=(env DEBIAN_FRONTEND=noninteractive) package
  for package in "${DEBIAN_PACKAGES[@]}"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || as_root=(sudo --non-interactive "${as_root[@]}")
  { "${as_root[@]}" apt-get update -qq && "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"; } \
    >/dev/null || echo "these Debian packages could not be installed: ${missing[*]}"
}

install_conda_tools() {
  [ ! -e "$CONDA_TOOLS/complete" ] || return 0
  command -v micromamba >/dev/null || { echo "micromamba is not installed"; return; }
  if micromamba create --yes --quiet --prefix "$CONDA_TOOLS" --channel conda-forge "${CONDA_PACKAGES[@]}" >&2; then
    touch "$CONDA_TOOLS/complete"
  else
    echo "micromamba could not install ${CONDA_PACKAGES[*]}"
  fi
}
