# The file names are those that the Terraform Registry and HCP Terraform require.
version: 2
project_name: terraform-provider-entra

builds:
  - id: provider
    binary: "{{ .ProjectName }}_v{{ .Version }}"
    # HCP Terraform runs linux_amd64. On one line, because `make package` replaces it.
    targets: [linux_amd64, linux_arm64, darwin_amd64, darwin_arm64, windows_amd64]
    env: [CGO_ENABLED=0]
    flags: [-trimpath]
    ldflags: ["-s -w -X main.version={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"
  - id: command
    main: ./cmd/entra-ca
    binary: entra-ca
    targets: [linux_amd64, linux_arm64, darwin_amd64, darwin_arm64, windows_amd64]
    env: [CGO_ENABLED=0]
    flags: [-trimpath]
    ldflags: ["-s -w -X main.version={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - id: provider
    ids: [provider]
    formats: [zip]
    name_template: "{{ .ProjectName }}_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
  - id: command
    ids: [command]
    formats: [tar.gz]
    name_template: "entra-ca_{{ .Version }}_{{ .Os }}_{{ .Arch }}"

checksum:
  # A registry takes every file in this list for the provider's.
  ids: [provider]
  algorithm: sha256
  name_template: "{{ .ProjectName }}_{{ .Version }}_SHA256SUMS"
  extra_files: &manifest
    - glob: terraform-registry-manifest.json
      name_template: "{{ .ProjectName }}_{{ .Version }}_manifest.json"

signs:
  - artifacts: checksum
    args: [--batch, --local-user, "{{ .Env.GPG_FINGERPRINT }}", --output, "${signature}", --detach-sign, "${artifact}"]

snapshot:
  version_template: '{{ envOrDefault "VERSION" "0.1.0" }}'

release:
  extra_files: *manifest
