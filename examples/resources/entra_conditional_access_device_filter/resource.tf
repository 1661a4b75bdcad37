resource "entra_conditional_access_device_filter" "admins" {
  policy_id = "11111111-2222-3333-4444-555555555555"
  mode      = "exclude"
  rule      = <<-RULE
    device.extensionAttribute1 -eq "SAW"
    -and device.isCompliant -eq True
  RULE

  # The plan fails if this workstation, or more than ten devices, would be caught.
  protected_device_ids = ["aaaaaaaa-0000-1111-2222-bbbbbbbbbbbb"]
  max_newly_in_scope   = 10

  on_destroy = "keep"
}
