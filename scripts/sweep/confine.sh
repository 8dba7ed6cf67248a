#!/bin/sh
# Runs a command in new namespaces, where PCP's state starts empty and the network has only a loopback.
set -e
. "$PCP_CONF"
for folder in "$PCP_VAR_DIR/config/pmda" "$PCP_LOG_DIR" "$PCP_TMP_DIR" "$PCP_RUN_DIR"; do
  if [ -d "$folder" ]; then mount -t tmpfs none "$folder"; fi
done
mkdir -p "$PCP_LOG_DIR/pmcd" "$PCP_TMP_DIR/mmv" 2>/dev/null || true
ip link set lo up 2>/dev/null || true
export PCP_PMDAS_DIR="$SWEEP_AGENTS"
"$@"
