terraform {
  required_providers {
    azuread = {
      source = "hashicorp/azuread"
    }
    entra = {
      source = "terraform.local/local/entra"
    }
  }
}

resource "azuread_conditional_access_policy" "mfa" {
  display_name = "MFA on unmanaged devices"
  state        = "enabled"

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_users = ["All"]
      excluded_users = ["11111111-2222-3333-4444-555555555555"]
    }

    devices {
      filter {
        mode = "exclude"
        rule = provider::entra::validate_rule("device.isCompliant -eq True")
      }
    }
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["mfa"]
  }
}
