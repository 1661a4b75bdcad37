# Result: device.operatingSystem -eq "Windows"
output "result" {
  value = provider::entra::format_rule("deviceOSType equals “Windows”")
}
