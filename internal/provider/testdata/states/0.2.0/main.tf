resource "entra_conditional_access_device_filter" "f" {
  policy_id            = "ff4ae39f-6bb4-4fb8-8a3d-1e601c115a0b"
  mode                 = "exclude"
  rule                 = "device.isCompliant -eq True"
  on_destroy           = "keep"
  max_newly_in_scope   = 0
  protected_device_ids = ["caa4ddb6-341d-4392-8b44-0d4d00000002"]
  ignore_findings      = ["mixed-and-or"]
}

resource "entra_device_extension_attributes" "t" {
  device_id  = "caa4ddb6-341d-4392-8b44-0d4d00000002"
  attributes = { extensionAttribute2 = "a" }

  allow_lockout = true
}

resource "entra_conditional_access_policy" "p" {
  display_name = "Ours"
  state        = "enabled"

  max_newly_blocked_users = 0

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_users = ["All"]
    }

    devices {
      filter {
        mode = "include"
        rule = "device.trustType -eq \"Workplace\""
      }
    }
  }

  session_controls {
    sign_in_frequency        = 1
    sign_in_frequency_period = "hours"
    token_protection_enabled = true
  }

  timeouts {
    create = "1m"
  }
}
