name: Conditional Access review

on: pull_request

permissions:
  contents: read
  id-token: write # to sign in to Entra
  pull-requests: write

concurrency:
  group: entra-ca-${{ github.event.number }}
  cancel-in-progress: true

jobs:
  review:
    runs-on: ubuntu-latest
    env:
      ARM_USE_OIDC: "true"
      ARM_TENANT_ID: ${{ vars.ARM_TENANT_ID }}
      ARM_CLIENT_ID: ${{ vars.ARM_CLIENT_ID }} # an identity that can only read
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/checkout@v4
      - uses: hashicorp/setup-terraform@v3
        with:
          terraform_wrapper: false
      - name: Install entra-ca
        run: curl -fsSL "$ARCHIVE" | tar -xz -C "$RUNNER_TEMP" entra-ca && echo "$RUNNER_TEMP" >> "$GITHUB_PATH"
        env:
          ARCHIVE: ${{ vars.ENTRA_CA_ARCHIVE }} # the address of a release's entra-ca_*_linux_amd64.tar.gz
      - run: terraform init -input=false
      - name: Review
        run: |
          printf '%s\n' '<!-- entra-ca review -->' '## Conditional Access: not reviewed' "The job's log says why." > review.md
          terraform plan -input=false -out=tfplan || test -f tfplan # a failed plan is saved too, and fails the review
          terraform show -json tfplan > plan.json
          status=0
          entra-ca review plan.json > new.md || status=$?
          [ "$status" = 1 ] || mv new.md review.md
          exit "$status"
      - name: Post or update the comment
        if: ${{ !cancelled() && hashFiles('review.md') != '' }}
        env:
          NUMBER: ${{ github.event.number }}
        run: |
          cat review.md >> "$GITHUB_STEP_SUMMARY"
          issues="repos/$GITHUB_REPOSITORY/issues"
          ours='.[] | select(.user.login == "github-actions[bot]" and (.body | startswith("<!-- entra-ca review -->"))) | .id'
          id=$(gh api --paginate "$issues/$NUMBER/comments" --jq "$ours" | tail -n 1)
          if [ -n "$id" ]; then
            gh api --silent --method PATCH "$issues/comments/$id" --field body=@review.md
          else
            gh api --silent "$issues/$NUMBER/comments" --field body=@review.md
          fi
