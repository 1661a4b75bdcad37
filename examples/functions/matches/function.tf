# Result: true
output "result" {
  value = provider::entra::matches("device.extensionAttribute1 -eq \"SAW\"", {
    extension_attribute_1 = "saw"
    is_compliant          = true
  })
}
