# Result: device.isCompliant -eq True -and (device.model -eq "A" -or device.model -eq "B")
output "result" {
  value = provider::entra::all_of([
    "device.isCompliant -eq True",
    "device.model -eq \"A\" -or device.model -eq \"B\"",
  ])
}
