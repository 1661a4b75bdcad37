resource "entra_conditional_access_policy" "unmanaged" {
  display_name = "Short sessions on unmanaged devices"
  state        = "enabledForReportingButNotEnforced"

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_users = ["All"]
      excluded_users = ["11111111-2222-3333-4444-555555555555"] # break-glass
    }

    devices {
      filter {
        mode = "exclude"
        rule = "device.isCompliant -eq True -or device.trustType -eq \"ServerAD\""
      }
    }
  }

  session_controls {
    persistent_browser_mode  = "never"
    sign_in_frequency        = 4
    sign_in_frequency_period = "hours"
  }
}
