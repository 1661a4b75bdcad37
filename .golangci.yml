version: "2"

run:
  timeout: 30m

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      exclude-functions:
        # Only ever read.
        - (io.ReadCloser).Close
        - (io.Closer).Close
        - (*os.File).Close
        - fmt.Fprint
        - fmt.Fprintf
    exhaustive:
      default-signifies-exhaustive: true
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      rules:
        language:
          list-mode: strict
          files: ["**/internal/devicefilter/**"]
          allow: [$gostd, golang.org/x/text, terraform-provider-entra/internal/prose]
        simulator:
          list-mode: strict
          files: ["**/internal/graphsim/**"]
          allow: [$gostd, terraform-provider-entra/internal/clock]
        sdk-only-in-graph:
          files: ["$all", "!**/internal/graph/**"]
          deny:
            - pkg: github.com/microsoftgraph
              desc: only internal/graph talks to Graph
        sdk-root:
          deny:
            - pkg: github.com/microsoftgraph/msgraph-sdk-go$
              desc: the root package doubles the build time; import the request builders
        no-terraform-types:
          files: ["**/internal/graph/**", "**/internal/impact/**", "**/internal/inventory/**"]
          deny:
            - pkg: github.com/hashicorp/terraform-plugin-framework
              desc: Terraform types stay in provider and validators

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [terraform-provider-entra]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
