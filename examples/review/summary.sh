#!/bin/sh
# Prints the planned summary output. In a pull-request job:
#   sh summary.sh | gh pr comment "$PR_NUMBER" --body-file -
set -eu
"${TERRAFORM:-terraform}" plan -out=review.tfplan >&2
"${TERRAFORM:-terraform}" show -json review.tfplan | jq -r .planned_values.outputs.summary.value
