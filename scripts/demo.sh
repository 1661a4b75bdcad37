#!/bin/sh
# Runs real Terraform on examples/demo against the simulator.
set -eu
. "$(dirname "$0")/workspace.sh"

step() { printf '\n==> %s\n\n' "$1"; }
[ -t 1 ] || export TF_CLI_ARGS=-no-color

step "Starting a simulated tenant on loopback"
go -C "$root" build -o "$work/graphsim" ./cmd/graphsim
mkfifo "$work/settings"
"$work/graphsim" >"$work/settings" &
background=$!
eval "$(sed '/^#/q' "$work/settings")"
echo "Graph is at $ENTRA_GRAPH_ENDPOINT"

cp "$root/examples/demo/main.tf" "$work"
cd "$work"
"$terraform" init >init.log || { cat init.log; exit 1; }

step "A bad rule is refused, with its fix"
if "$terraform" plan -var 'rule=device.trustType -in ["AzureAD", "ServerAD"]' >refusal.log 2>&1; then
  echo "The bad rule was accepted." >&2
  exit 1
fi
cat refusal.log
grep -q unsupported-operator refusal.log

step "A good rule is previewed"
"$terraform" plan -out=demo.tfplan

step "... and applied"
"$terraform" apply -compact-warnings demo.tfplan

step "A second plan is empty"
"$terraform" plan -detailed-exitcode

step "Done. The simulator stops now, and nothing is left behind."
