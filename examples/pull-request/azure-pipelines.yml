# After the step that runs terraform plan -out=tfplan. The build service needs "Contribute to pull requests".
- bash: |
    set -eu
    terraform show -json tfplan > plan.json
    status=0
    env -i PATH="$PATH" ARM_USE_CLI=false entra-ca review plan.json --max-length 30000 > review.md || status=$?
    [ "$status" != 1 ] || exit 1
    repository="$SYSTEM_COLLECTIONURI$SYSTEM_TEAMPROJECTID/_apis/git/repositories/$BUILD_REPOSITORY_ID"
    jq -Rs '{comments: [{content: ., commentType: 1}], status: 1}' review.md |
      curl -fsS -o /dev/null -H "Authorization: Bearer $SYSTEM_ACCESSTOKEN" -H "Content-Type: application/json" --data-binary @- \
        "$repository/pullRequests/$SYSTEM_PULLREQUEST_PULLREQUESTID/threads?api-version=7.1"
    exit "$status"
  displayName: Review Conditional Access
  condition: and(succeeded(), eq(variables['Build.Reason'], 'PullRequest'))
  env:
    SYSTEM_ACCESSTOKEN: $(System.AccessToken)
