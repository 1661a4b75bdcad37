# Result: ["literal-wildcard"]
output "result" {
  value = provider::entra::lint_rule("device.displayName -eq \"SAW-*\"")[*].code
}
