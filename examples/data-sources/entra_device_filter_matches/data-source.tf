data "entra_device_filter_matches" "tighter" {
  mode = "exclude"
  rule = "device.isCompliant -eq True"

  baseline = {
    mode = "exclude"
    rule = "device.isCompliant -eq True -or device.trustType -eq \"ServerAD\""
  }
}

output "newly_in_scope" {
  value = data.entra_device_filter_matches.tighter.entering_device_ids
}
