variable "state" {
  type    = string
  default = "enabledForReportingButNotEnforced"
}

variable "filter" {
  type = object({ mode = string, rule = string })

  # As in Microsoft's example.
  default = {
    mode = "exclude"
    rule = "device.operatingSystem -eq \"Windows\" -and device.operatingSystemVersion -startsWith \"10.0\""
  }
}

resource "entra_conditional_access_policy" "old_windows" {
  display_name = "Block old Windows"
  state        = var.state

  max_newly_blocked_users = 100

  conditions {
    client_app_types = ["all"]
    applications {
      included_applications = ["All"]
    }
    users {
      included_users = ["All"]
      excluded_users = ["00000000-0000-4000-8000-00000000b001"] # your break-glass accounts
    }
    devices {
      filter {
        mode = var.filter.mode
        rule = var.filter.rule
      }
    }
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["block"]
  }
}
