#!/bin/sh
# Runs real Terraform on three of the examples against the simulator.
set -eu
. "$(dirname "$0")/workspace.sh"

step() { printf '\n==> %s\n\n' "$1"; }
[ -t 1 ] || export TF_CLI_ARGS=-no-color

step "Starting a simulated tenant on loopback"
go -C "$root" build -o "$work/graphsim" ./cmd/graphsim
mkfifo "$work/settings"
export ENTRA_SIGN_IN_LOG_FILE="$work/sign-ins.jsonl"
"$work/graphsim" -sign-in-file "$ENTRA_SIGN_IN_LOG_FILE" >"$work/settings" &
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

step "Replaying last week's sign-ins stops a rule that is valid, but blocks far more than old Windows"
cp "$root/examples/getting-started/main.tf" old-windows.tf
export TF_VAR_state=enabled
if "$terraform" plan >replay.log 2>&1; then
  echo "The rule was accepted." >&2
  exit 1
fi
sed -n '/^Error/,$p' replay.log
grep -q 'max_newly_blocked_users stops' replay.log

step "The rule that was meant passes"
"$terraform" plan -out=demo.tfplan -compact-warnings -var-file="$root/examples/getting-started/old-windows.tfvars" >meant.log
grep '^Plan:' meant.log

step "entra-ca reviews that plan as a whole, for a pull request"
"$terraform" show -json demo.tfplan | "$work/bin/entra-ca" review

step "Two policies ask for MFA. A pull request lets kiosks skip it"
mkdir weakening
cd weakening
cp "$root/examples/weakening/main.tf" .
unset ENTRA_SIGN_IN_LOG_FILE
"$terraform" init >init.log || { cat init.log; exit 1; }
"$terraform" apply -auto-approve >apply.log || { cat apply.log; exit 1; }
"$terraform" plan -out=kiosks.tfplan -var 'kiosks=["KIOSK-"]' >plan.log
sed -n '/^Warning: Device filter preview/,/^In scope means/p' plan.log

step "entra-ca catches that from the plan alone: no credentials, no export and no log"
"$terraform" show -json kiosks.tfplan >plan.json
env -i ARM_USE_CLI=false "$work/bin/entra-ca" review plan.json | tee review.md
grep -q 'weakens access' review.md

step "Done. The simulator stops now, and nothing is left behind."
