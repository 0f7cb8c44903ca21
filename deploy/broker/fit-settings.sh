#!/bin/sh
# Usage: fit-settings.sh FILE
# A server refuses to start on a setting that it does not know. This takes ours out of FILE if the nats-server on the
# PATH is too old for them, and says what is lost.
set -eu
file=$1
complaints=$(nats-server -t --config "$file" 2>&1 || true)

leave_out() {
  case $complaints in
    *"unknown field \"$1\""*)
      kept=$(grep -v "^ *$1:" "$file")
      printf '%s\n' "$kept" >"$file"
      echo "This nats-server is too old for $1, so $2." >&2
      ;;
  esac
}

leave_out sync_interval "a power cut of this host can lose the last two minutes"
leave_out no_fast_producer_stall "a slow watcher is cut off instead of missing messages"
