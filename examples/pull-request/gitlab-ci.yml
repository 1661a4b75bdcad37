# The job "plan" keeps plan.json, from terraform show -json, as an artifact. REVIEW_TOKEN is an access token with the scope api.
review:
  needs: [plan]
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - |
      status=0
      env -i PATH="$PATH" ARM_USE_CLI=false entra-ca review plan.json > review.md || status=$?
      [ "$status" != 1 ] || exit 1
      curl -fsS -o /dev/null -H "PRIVATE-TOKEN: $REVIEW_TOKEN" --data-urlencode body@review.md \
        "$CI_API_V4_URL/projects/$CI_PROJECT_ID/merge_requests/$CI_MERGE_REQUEST_IID/notes"
      exit "$status"
