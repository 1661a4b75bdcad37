variables {
  state                = "enabled"
  break_glass_user_ids = ["00000000-0000-4000-8000-00000000b001"]
  service_account_ids  = ["00000000-0000-4000-8000-00000000a001"]
  phone_device_ids     = []
}

run "aim" {
  command = plan

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      application_id = "cc15fd57-2c6c-4117-a88c-83b1d56b4bbe" # Teams
      user_id        = var.service_account_ids[0]
      device         = { isCompliant = true, extensionAttribute2 = "TeamsPhoneDevice" }
    }).outcome == "granted"
    error_message = "A service account on a phone must get in without MFA."
  }

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      application_id = "cc15fd57-2c6c-4117-a88c-83b1d56b4bbe" # Teams
      user_id        = var.service_account_ids[0]
      device         = { isCompliant = true }
    }).outcome == "blocked"
    error_message = "A service account on a laptop must be blocked."
  }

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      application_id = "cc15fd57-2c6c-4117-a88c-83b1d56b4bbe" # Teams
      device         = { isCompliant = true, extensionAttribute2 = "TeamsPhoneDevice" }
    }).outcome == "challenged"
    error_message = "Anyone else needs MFA, on a phone too."
  }

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      application_id = "cc15fd57-2c6c-4117-a88c-83b1d56b4bbe" # Teams
      user_id        = var.break_glass_user_ids[0]
    }).outcome == "granted"
    error_message = "The break-glass account must never be blocked."
  }
}

run "for_every_sign_in" {
  command = plan

  assert {
    condition = provider::entra::verify([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      when   = { user_ids = var.service_account_ids }
      except = { device = "device.extensionAttribute2 -eq \"TeamsPhoneDevice\"" }
      needs  = ["mfa"]
    }).holds
    error_message = "Service accounts may skip MFA on a Teams phone only."
  }

  assert {
    condition = provider::entra::verify([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      except = { user_ids = concat(var.service_account_ids, var.break_glass_user_ids) }
      needs  = ["mfa"]
    }).holds
    error_message = "Everyone else must need MFA."
  }
}

run "as_microsoft_prints_it" {
  command = plan

  variables {
    phone_rule = "device.extensionAttribute2 -ne \"TeamsPhoneDevice\""
  }

  assert {
    condition = provider::entra::verify([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      when   = { user_ids = var.service_account_ids }
      except = { device = "device.extensionAttribute2 -eq \"TeamsPhoneDevice\"" }
      needs  = ["mfa"]
    }).result == "fails"
    error_message = "With -ne, a service account gets in from anything but a phone, with a password alone."
  }
}
