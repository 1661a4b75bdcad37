# Result: narrower
output "result" {
  value = provider::entra::compare_rules("device.isCompliant -eq False", "device.isCompliant -ne True").relation
}
