terraform {
  required_version = ">= 1.8"

  required_providers {
    entra = {
      source = "terraform.local/local/entra"
    }
  }
}

locals {
  rule = provider::entra::all_of([
    provider::entra::condition("extensionAttribute1", "eq", "SAW"),
    provider::entra::condition("isCompliant", "eq", true),
  ])
  rule_in_production = "device.extensionAttribute1 -eq \"SAW\""
}

data "entra_device_filter_matches" "change" {
  mode        = "exclude"
  rule        = local.rule
  baseline    = { mode = "exclude", rule = local.rule_in_production }
  counts_only = true
}

output "summary" {
  value = data.entra_device_filter_matches.change.summary
}
