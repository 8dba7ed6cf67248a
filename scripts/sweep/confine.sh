#!/bin/sh
# Runs a command in new namespaces, where PCP's state starts empty and the network has only a loopback.
set -e
. "$PCP_CONF"
for folder in "$PCP_VAR_DIR/config/pmda" "$PCP_LOG_DIR" "$PCP_TMP_DIR" "$PCP_RUN_DIR"; do
  if [ -d "$folder" ]; then mount -t tmpfs none "$folder"; fi
done
# Sockets are files, which a network namespace does not hide.
mount -t tmpfs none /run
mkdir -p "$PCP_RUN_DIR" "$PCP_LOG_DIR/pmcd" "$PCP_TMP_DIR/mmv" 2>/dev/null || true
# Agents change to accounts that their packages make. Here each of those is us.
accounts=$(mktemp -d "$HOME/accounts.XXXXXX")
for name in root pcp adm postgres oracle; do
  echo "$name:x:0:0::$HOME:/bin/sh" >>"$accounts/passwd"
  echo "$name:x:0:" >>"$accounts/group"
done
mount --bind "$accounts/passwd" /etc/passwd
mount --bind "$accounts/group" /etc/group
ip link set lo up 2>/dev/null || true
export PCP_PMDAS_DIR="$SWEEP_AGENTS"
"$@"
