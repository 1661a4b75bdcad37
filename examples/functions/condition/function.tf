# Result: device.model -in ["MP54", "MP56"]
output "result" {
  value = provider::entra::condition("model", "in", ["MP54", "MP56"])
}
