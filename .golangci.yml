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
          allow: [$gostd, golang.org/x/text, terraform-provider-entra/internal/finding, terraform-provider-entra/internal/prose, terraform-provider-entra/internal/sat]
        solver:
          list-mode: strict
          files: ["**/internal/sat/**"]
          allow: [$gostd]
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
        terraform-types:
          files: ["**/internal/**", "**/cmd/**", "!**/internal/provider/**", "!**/internal/validators/**"]
          deny:
            - pkg: github.com/hashicorp/terraform-plugin-framework
              desc: Terraform types stay in provider and validators
            - pkg: github.com/hashicorp/terraform-plugin-go
              desc: Terraform types stay in provider and validators
        http:
          files: ["**/internal/**", "!$test", "!**/internal/graph/**", "!**/internal/auth/**", "!**/internal/graphsim/**"]
          deny:
            - pkg: net/http
              desc: only graph and auth do HTTP
        # Imports point down the table in CONTRIBUTING.md. Each rule lists what a package may import of the project.
        validators:
          list-mode: lax
          files: ["**/internal/validators/**", "!$test"]
          deny: &upward
            - pkg: terraform-provider-entra/
              desc: imports point down the table in CONTRIBUTING.md
          allow:
            - terraform-provider-entra/internal/finding$
            - terraform-provider-entra/internal/access$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/prose$
        report:
          list-mode: lax
          files: ["**/internal/report/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/guard$
            - terraform-provider-entra/internal/referent$
            - terraform-provider-entra/internal/access$
            - terraform-provider-entra/internal/finding$
            - terraform-provider-entra/internal/review$
            - terraform-provider-entra/internal/replay$
            - terraform-provider-entra/internal/analysis$
            - terraform-provider-entra/internal/impact$
            - terraform-provider-entra/internal/inventory$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
        policyfile:
          list-mode: lax
          files: ["**/internal/policyfile/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/referent$
            - terraform-provider-entra/internal/access$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/finding$
            - terraform-provider-entra/internal/exportfile$
            - terraform-provider-entra/internal/prose$
        requirementfile:
          list-mode: lax
          files: ["**/internal/requirementfile/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/provider$
            - terraform-provider-entra/internal/guard$
            - terraform-provider-entra/internal/analysis$
            - terraform-provider-entra/internal/exportfile$
            - terraform-provider-entra/internal/prose$
        export:
          list-mode: lax
          files: ["**/internal/export/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/graph$
            - terraform-provider-entra/internal/prose$
        provider:
          files: ["**/internal/provider/**"]
          deny:
            - pkg: terraform-provider-entra/internal/planfile
              desc: imports point down the table in CONTRIBUTING.md
        source:
          list-mode: lax
          files: ["**/internal/source/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/auth$
            - terraform-provider-entra/internal/lock$
            - terraform-provider-entra/internal/prose$
            - terraform-provider-entra/internal/review$
            - terraform-provider-entra/internal/graph$
            - terraform-provider-entra/internal/signinlog$
            - terraform-provider-entra/internal/inventory$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/devicefilter$
        review:
          list-mode: lax
          files: ["**/internal/review/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/guard$
            - terraform-provider-entra/internal/referent$
            - terraform-provider-entra/internal/finding$
            - terraform-provider-entra/internal/patience$
            - terraform-provider-entra/internal/signinlog$
            - terraform-provider-entra/internal/replay$
            - terraform-provider-entra/internal/impact$
            - terraform-provider-entra/internal/analysis$
            - terraform-provider-entra/internal/access$
            - terraform-provider-entra/internal/inventory$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
            - terraform-provider-entra/internal/lock$
            - terraform-provider-entra/internal/clock$
        guard:
          list-mode: lax
          files: ["**/internal/guard/**", "!$test"]
          deny:
            - pkg: terraform-provider-entra/
              desc: imports point down the table in CONTRIBUTING.md
            - {pkg: context, desc: a guard is pure}
            - {pkg: os, desc: a guard is pure}
            - {pkg: sync, desc: a guard is pure}
          allow:
            - terraform-provider-entra/internal/replay$
            - terraform-provider-entra/internal/impact$
            - terraform-provider-entra/internal/analysis$
            - terraform-provider-entra/internal/access$
            - terraform-provider-entra/internal/inventory$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/finding$
            - terraform-provider-entra/internal/prose$
        referent:
          list-mode: lax
          files: ["**/internal/referent/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/analysis$
            - terraform-provider-entra/internal/access$
            - terraform-provider-entra/internal/policy$
        replay:
          list-mode: lax
          files: ["**/internal/replay/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/analysis$
            - terraform-provider-entra/internal/impact$
            - terraform-provider-entra/internal/access$
            - terraform-provider-entra/internal/signinlog$
            - terraform-provider-entra/internal/inventory$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
        impact:
          list-mode: lax
          files: ["**/internal/impact/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/finding$
            - terraform-provider-entra/internal/access$
            - terraform-provider-entra/internal/inventory$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
        analysis:
          list-mode: lax
          files: ["**/internal/analysis/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/access$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/sat$
            - terraform-provider-entra/internal/prose$
        access:
          list-mode: lax
          files: ["**/internal/access/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
        graph:
          list-mode: lax
          files: ["**/internal/graph/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/patience$
            - terraform-provider-entra/internal/signinlog$
            - terraform-provider-entra/internal/auth$
            - terraform-provider-entra/internal/inventory$
            - terraform-provider-entra/internal/policy$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
            - terraform-provider-entra/internal/lock$
            - terraform-provider-entra/internal/clock$
        auth:
          list-mode: lax
          files: ["**/internal/auth/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
            - terraform-provider-entra/internal/lock$
        signinlog:
          list-mode: lax
          files: ["**/internal/signinlog/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/exportfile$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
        inventory:
          list-mode: lax
          files: ["**/internal/inventory/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/exportfile$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
        policy:
          list-mode: lax
          files: ["**/internal/policy/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/finding$
            - terraform-provider-entra/internal/devicefilter$
            - terraform-provider-entra/internal/prose$
        exportfile:
          list-mode: lax
          files: ["**/internal/exportfile/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/prose$
        finding:
          list-mode: lax
          files: ["**/internal/finding/**", "!$test"]
          deny: *upward
          allow:
            - terraform-provider-entra/internal/prose$
        fake:
          files: ["$all", "!$test"]
          deny:
            - pkg: terraform-provider-entra/internal/fake
              desc: it is for tests
        helpers:
          files: ["**/internal/patience/**", "**/internal/prose/**", "**/internal/lock/**", "**/internal/clock/**"]
          deny: *upward

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [terraform-provider-entra]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
