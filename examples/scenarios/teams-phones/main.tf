variable "service_account_ids" {
  description = "Object ids of the accounts that the phones sign in with."
  type        = list(string)
}

variable "phone_device_ids" {
  description = "deviceIds of the Teams phones."
  type        = set(string)
}

variable "phone_rule" {
  description = "Matches the phones. Microsoft prints \"not equals\" here, which blocks the phones and nothing else."
  type        = string
  default     = "device.extensionAttribute2 -eq \"TeamsPhoneDevice\""
}

resource "entra_device_extension_attributes" "phone" {
  for_each = var.phone_device_ids

  device_id  = each.value
  attributes = { extensionAttribute2 = "TeamsPhoneDevice" }
}

resource "entra_conditional_access_policy" "require" {
  display_name = "Everyone but service accounts needs MFA"
  state        = var.state

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_users = ["All"]
      excluded_users = concat(var.service_account_ids, var.break_glass_user_ids)
    }
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["mfa"]
  }
}

resource "entra_conditional_access_policy" "block" {
  display_name = "Service accounts only on Teams phones"
  state        = var.state

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_users = var.service_account_ids
      excluded_users = var.break_glass_user_ids
    }

    devices {
      filter {
        mode = "exclude"
        rule = var.phone_rule
      }
    }
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["block"]
  }

  protected_device_ids = var.phone_device_ids

  depends_on = [entra_device_extension_attributes.phone]
}
