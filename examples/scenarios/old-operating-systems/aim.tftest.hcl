variables {
  state                = "enabled"
  break_glass_user_ids = ["00000000-0000-4000-8000-00000000b001"]
}

run "aim" {
  command = plan

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.block], {
      application_id = "00000002-0000-0ff1-ce00-000000000000" # Exchange Online
      device         = { operatingSystem = "Windows", operatingSystemVersion = "10.0.22631.4460" }
    }).outcome == "granted"
    error_message = "Windows 11 must get in."
  }

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.block], {
      application_id = "00000002-0000-0ff1-ce00-000000000000" # Exchange Online
      device         = { operatingSystem = "Windows", operatingSystemVersion = "6.1.7601.24546" }
    }).outcome == "blocked"
    error_message = "Windows 7 must be blocked."
  }

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.block], {
      application_id = "00000002-0000-0ff1-ce00-000000000000" # Exchange Online
      user_id        = var.break_glass_user_ids[0]
    }).outcome == "granted"
    error_message = "The break-glass account must never be blocked."
  }
}

run "for_every_sign_in" {
  command = plan

  # The rule is Microsoft's, as printed. It meets the aim...
  assert {
    condition = provider::entra::verify([entra_conditional_access_policy.block], {
      when   = { device = "device.operatingSystem -eq \"Windows\" -and device.operatingSystemVersion -notStartsWith \"10.0\"" }
      except = { user_ids = var.break_glass_user_ids }
      needs  = ["block"]
    }).holds
    error_message = "Every Windows before 10 must be blocked."
  }

  # ...and does far more: no Mac, phone or unregistered device gets in either.
  assert {
    condition = provider::entra::verify([entra_conditional_access_policy.block], {
      when   = { device = "device.operatingSystem -ne \"Windows\"" }
      except = { user_ids = var.break_glass_user_ids }
      needs  = ["block"]
    }).holds
    error_message = "The rule now spares other systems. If that is meant, delete this assertion."
  }
}
