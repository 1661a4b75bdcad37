# As Microsoft prints it, this also blocks every Mac, phone and unregistered
# device. The preview shows them.
resource "entra_conditional_access_policy" "block" {
  display_name = "Block operating systems before Windows 10"
  state        = var.state

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_users = ["All"]
      excluded_users = var.break_glass_user_ids
    }

    devices {
      filter {
        mode = "exclude"
        rule = <<-RULE
          device.operatingSystem -eq "Windows"
          -and device.operatingSystemVersion -startsWith "10.0"
        RULE
      }
    }
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["block"]
  }
}
