terraform {
  required_providers {
    entra = {
      source = "terraform.local/local/entra"
    }
  }
}

# Setting this is the pull request: kiosks are to skip MFA.
variable "kiosks" {
  type    = set(string)
  default = []
}

resource "entra_conditional_access_policy" "everyone" {
  display_name = "MFA for all"
  state        = "enabled"

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_users = ["All"]
    }

    dynamic "devices" {
      for_each = var.kiosks

      content {
        filter {
          mode = "exclude"
          rule = "device.displayName -startsWith \"${devices.value}\""
        }
      }
    }
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["mfa"]
  }
}

resource "entra_conditional_access_policy" "admins" {
  display_name = "MFA for admins"
  state        = "enabled"

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_roles = ["62e90394-69f5-4237-9190-012177145e10"] # Global Administrator
    }
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["mfa"]
  }
}
