terraform {
  required_version = ">= 1.8"

  required_providers {
    entra = {
      source = "terraform.local/local/entra"
    }
  }
}

check "device_filters" {
  data "entra_conditional_access_policies" "all" {}

  assert {
    condition = alltrue([for p in data.entra_conditional_access_policies.all.policies : length(p.findings) == 0])
    error_message = join("\n", flatten([
      for p in data.entra_conditional_access_policies.all.policies : [
        for f in p.findings : "${p.display_name}: ${f.message} (${f.code})"
      ]
    ]))
  }
}
