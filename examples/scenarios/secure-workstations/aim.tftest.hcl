variables {
  state                  = "enabled"
  break_glass_user_ids   = ["00000000-0000-4000-8000-00000000b001"]
  workstation_device_ids = []
}

run "aim" {
  command = plan

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      application_id = local.azure_management
      role_ids       = local.admin_roles
      device         = { isCompliant = true, extensionAttribute1 = "SAW" }
    }).outcome == "challenged"
    error_message = "An admin on a secure workstation must get in with MFA."
  }

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      application_id = local.azure_management
      role_ids       = local.admin_roles
      device         = { isCompliant = true }
    }).outcome == "blocked"
    error_message = "An admin on another laptop must be blocked."
  }

  assert {
    condition = provider::entra::what_if([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      application_id = local.azure_management
      role_ids       = local.admin_roles
      user_id        = var.break_glass_user_ids[0]
    }).outcome == "granted"
    error_message = "The break-glass account must never be blocked."
  }
}

run "for_every_sign_in" {
  command = plan

  # The rule is Microsoft's, as printed, and it does what it says.
  assert {
    condition = provider::entra::verify([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      when   = { role_ids = local.admin_roles, application_ids = [local.azure_management] }
      except = { user_ids = var.break_glass_user_ids, device = "device.extensionAttribute1 -eq \"SAW\"" }
      needs  = ["block"]
    }).holds
    error_message = "Admins must reach Azure only from a secure workstation."
  }

  assert {
    condition = provider::entra::verify([entra_conditional_access_policy.require, entra_conditional_access_policy.block], {
      when   = { role_ids = local.admin_roles, application_ids = [local.azure_management] }
      except = { user_ids = var.break_glass_user_ids }
      needs  = ["mfa", "compliant_device"]
    }).holds
    error_message = "Admins must need MFA and a compliant device there too."
  }
}
