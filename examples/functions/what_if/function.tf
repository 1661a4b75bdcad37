resource "entra_conditional_access_policy" "mfa" {
  display_name = "Everyone needs MFA"
  state        = "enabled"

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_users = ["All"]
    }
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["mfa"]
  }
}

output "result" {
  value = provider::entra::what_if([entra_conditional_access_policy.mfa], {
    application_id = "00000002-0000-0ff1-ce00-000000000000" # Exchange Online
    client_app     = "exchangeActiveSync"
  }).outcome
  # Result: blocked
}
