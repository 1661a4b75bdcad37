provider "entra" {
  protected_sign_ins = {
    break_glass = {
      user_id = "11111111-2222-3333-4444-555555555555"
    }
    admin_at_the_office = {
      user_id          = "22222222-3333-4444-5555-666666666666"
      device_id        = "33333333-4444-5555-6666-777777777777"
      platform         = "windows"
      trusted_location = true
    }
  }
}

resource "entra_conditional_access_device_filter" "admins" {
  policy_id = "44444444-5555-6666-7777-888888888888"
  mode      = "exclude"
  rule      = "device.extensionAttribute1 -eq \"SAW\""

  protected_device_ids   = ["33333333-4444-5555-6666-777777777777"]
  max_newly_in_scope     = 20
  max_newly_out_of_scope = 5
}
