variable "workstation_device_ids" {
  description = "deviceIds of the secure admin workstations."
  type        = set(string)
}

locals {
  azure_management = "797f4846-ba00-4fd7-ba43-dac1f8f63013"
  admin_roles = [
    "62e90394-69f5-4237-9190-012177145e10", # Global Administrator
    "e8611ab8-c189-46e8-94e1-60213ab1f814", # Privileged Role Administrator
    "194ae4cb-b126-40b2-bd5b-6091b380977d", # Security Administrator
  ]
}

resource "entra_device_extension_attributes" "workstation" {
  for_each = var.workstation_device_ids

  device_id  = each.value
  attributes = { extensionAttribute1 = "SAW" }
}

resource "entra_conditional_access_policy" "require" {
  display_name = "Admins need MFA and a compliant device"
  state        = var.state

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = [local.azure_management]
    }

    users {
      included_roles = local.admin_roles
      excluded_users = var.break_glass_user_ids
    }
  }

  grant_controls {
    operator          = "AND"
    built_in_controls = ["mfa", "compliantDevice"]
  }
}

resource "entra_conditional_access_policy" "block" {
  display_name = "Admins reach Azure only from SAWs"
  state        = var.state

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = [local.azure_management]
    }

    users {
      included_roles = local.admin_roles
      excluded_users = var.break_glass_user_ids
    }

    devices {
      filter {
        mode = "exclude"
        rule = "device.extensionAttribute1 -eq \"SAW\""
      }
    }
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["block"]
  }

  protected_device_ids = var.workstation_device_ids

  depends_on = [entra_device_extension_attributes.workstation]
}
