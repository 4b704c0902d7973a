#!/usr/bin/env bash
# Runs a command with no network but loopback. Whatever it starts ends with it.
set -euo pipefail
as_user=()
[ "$(id -u)" = 0 ] || as_user=(--user --map-current-user --keep-caps)
export PATH="$PATH:/usr/sbin:/sbin"
exec unshare "${as_user[@]}" --net --pid --mount-proc --kill-child \
  bash -c 'ip link set lo up && "$@"; exit' - "$@"
