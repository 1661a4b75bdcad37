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
