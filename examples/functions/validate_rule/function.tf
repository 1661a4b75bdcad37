# Result: device.isCompliant -eq True -or device.trustType -eq "ServerAD"
output "result" {
  value = provider::entra::validate_rule(<<-RULE
    device.isCompliant -eq True
    -or device.trustType -eq "ServerAD"
  RULE
  )
}
