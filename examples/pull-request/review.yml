name: Conditional Access review

on: pull_request

permissions:
  contents: read
  id-token: write # for the plan to sign in to Entra
  pull-requests: write

concurrency:
  group: entra-ca-${{ github.event.number }}
  cancel-in-progress: true

jobs:
  review:
    runs-on: ubuntu-latest
    env:
      RELEASE: ${{ vars.ENTRA_RELEASE }} # the address under which a release's files are
      VERSION: ${{ vars.ENTRA_VERSION }} # such as 0.1.0
    steps:
      - uses: actions/checkout@v4
      - uses: hashicorp/setup-terraform@v3
        with:
          terraform_wrapper: false
      - name: Install entra-ca
        run: |
          curl -fsSL "$RELEASE/entra-ca_${VERSION}_linux_amd64.tar.gz" | tar -xz -C "$RUNNER_TEMP" entra-ca
          echo "$RUNNER_TEMP" >> "$GITHUB_PATH"
      - name: Install the provider # it is in no registry, and terraform init looks here
        run: |
          zip="terraform-provider-entra_${VERSION}_linux_amd64.zip"
          curl -fsSL --create-dirs -o "$HOME/.terraform.d/plugins/terraform.local/local/entra/$zip" "$RELEASE/$zip"
      - name: Plan
        env:
          ARM_USE_OIDC: "true"
          ARM_TENANT_ID: ${{ vars.ARM_TENANT_ID }}
          ARM_CLIENT_ID: ${{ vars.ARM_CLIENT_ID }} # an identity that can only read
        run: |
          printf '%s\n' '<!-- entra-ca review -->' '## Conditional Access: not reviewed' "The job's log says why." > review.md
          terraform init -input=false
          terraform plan -input=false -out=tfplan || test -f tfplan # a failed plan is saved too, and fails the review
          terraform show -json tfplan > plan.json
      - name: Review
        env:
          ARM_USE_CLI: "false"
        run: |
          status=0
          entra-ca review plan.json > new.md || status=$?
          [ "$status" = 1 ] || mv new.md review.md
          exit "$status"
      - name: Post or update the comment
        if: ${{ !cancelled() && hashFiles('review.md') != '' }}
        env:
          GH_TOKEN: ${{ github.token }}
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
