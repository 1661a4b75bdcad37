terraform {
  required_version = ">= 1.8"

  required_providers {
    entra = {
      source = "terraform.local/local/entra"
    }
  }
}

locals {
  required = yamldecode(file("${path.module}/requirements.yaml"))
}

data "entra_conditional_access_policies" "all" {}

locals {
  verified = {
    for name, requirement in local.required.requirements :
    name => provider::entra::verify(data.entra_conditional_access_policies.all.policies, requirement)
  }
}

check "requirements" {
  assert {
    condition = alltrue([for v in local.verified : v.holds])
    error_message = join("\n", flatten([
      for name, v in local.verified : [for gap in v.gaps : "${name} (${v.result}): ${gap.summary}"]
    ]))
  }
}
