#!/bin/sh
# Prints the path of terraform, else tofu, else a pinned Terraform that it installs in .tools/.
set -eu
version=1.11.4
root=$(cd "$(dirname "$0")/.." && pwd)

command -v terraform && exit
command -v tofu && exit
installed="$root/.tools/terraform-$version"
if [ ! -x "$installed/terraform" ]; then
  echo "Neither terraform nor tofu is on PATH; installing Terraform $version in .tools/" >&2
  mkdir -p "$installed"
  go -C "$root/tools" tool hc-install install -version "$version" -path "$installed" terraform >&2
fi
echo "$installed/terraform"
