#!/bin/sh
# Prints the summary output; -refresh-only changes nothing in the tenant. In a pull-request job:
#   sh summary.sh | gh pr comment "$PR_NUMBER" --body-file -
set -eu
"${TERRAFORM:-terraform}" apply -refresh-only -auto-approve >&2
"${TERRAFORM:-terraform}" output -raw summary
