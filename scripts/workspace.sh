# Sourced. Installs the provider in a filesystem mirror inside a temporary
# directory, $work, and points $terraform at that mirror alone.
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
background=
trap '[ -z "$background" ] || { kill "$background"; wait "$background"; } 2>/dev/null; rm -rf "$work"' EXIT
trap 'exit 130' HUP INT TERM

terraform=$(sh "$root/scripts/find-terraform.sh")
make -s -C "$root" install PLUGIN_DIR="$work/mirror" BIN_DIR="$work/bin"
printf 'provider_installation {\n  filesystem_mirror {\n    path = "%s"\n  }\n}\n' "$work/mirror" >"$work/terraformrc"

# The user's own settings must not send this run to a real tenant.
for name in $(env | sed -nE 's/^((ARM|ENTRA|TF)_[A-Za-z0-9_]*)=.*/\1/p'); do unset "$name"; done
export TF_CLI_CONFIG_FILE="$work/terraformrc" TF_IN_AUTOMATION=1 TF_INPUT=0
