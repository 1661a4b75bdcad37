# Result: device.trustType -eq "AzureAD" -or device.trustType -eq "ServerAD"
output "result" {
  value = provider::entra::any_of([
    for kind in ["AzureAD", "ServerAD"] : provider::entra::condition("trustType", "eq", kind)
  ])
}
