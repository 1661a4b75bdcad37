resource "entra_conditional_access_policy" "mfa" {
  display_name = "Risky sign-ins need MFA"
  state        = "enabled"

  conditions {
    client_app_types = ["all"]

    applications {
      included_applications = ["All"]
    }

    users {
      included_users = ["All"]
    }

    sign_in_risk_levels = ["high"]
  }

  grant_controls {
    operator          = "OR"
    built_in_controls = ["mfa"]
  }
}

output "result" {
  value = provider::entra::verify([entra_conditional_access_policy.mfa], { needs = ["mfa"] }).gaps[0].summary
  # Result: all users can get in without MFA, for any application, unless the sign-in risk is high ("Risky sign-ins need MFA")
}
