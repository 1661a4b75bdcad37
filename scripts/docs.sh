#!/bin/sh
# Generates docs/ from the schemas, examples/ and templates/. $1 is the source address.
set -eu
. "$(dirname "$0")/workspace.sh"
cd "$root"

go run ./cmd/gendocs address "$1"
cp examples/provider/provider.tf "$work"
"$terraform" -chdir="$work" init >"$work/init.log" || { cat "$work/init.log"; exit 1; }
"$terraform" -chdir="$work" providers schema -json | go run ./cmd/gendocs schema "$1" >"$work/schema.json"

tfplugindocs() {
  go -C tools tool tfplugindocs "$1" --provider-dir "$root" --provider-name entra --providers-schema "$work/schema.json" >"$work/docs.log" 2>&1 ||
    { cat "$work/docs.log"; exit 1; }
}
tfplugindocs generate
go run ./cmd/gendocs tables
tfplugindocs validate
