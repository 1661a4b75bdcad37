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

variable "platforms" {
  type    = list(string)
  default = ["all"]
}

variable "ignore_findings" {
  type    = list(string)
  default = []
}

resource "entra_conditional_access_policy" "old_windows" {
  display_name = "Block old Windows"
  state        = var.state

  ignore_findings         = var.ignore_findings
  max_newly_blocked_users = 72 # step 4 says how to choose yours

  conditions {
    client_app_types = ["all"]
    applications {
      included_applications = ["All"]
    }
    users {
      included_users = ["All"]
      excluded_users = ["00000000-0000-4000-8000-00000000b001"] # your break-glass accounts
    }
    platforms {
      included_platforms = var.platforms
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
