terraform {
  required_version = ">= 1.8"

  required_providers {
    entra = {
      source = "terraform.local/local/entra"
    }
  }
}

variable "rule" {
  type    = string
  default = "device.extensionAttribute1 -eq \"SAW\""
}

data "entra_conditional_access_policies" "admins" {
  display_name = "Admins only from SAWs"
}

resource "entra_conditional_access_device_filter" "admins" {
  policy_id = one(data.entra_conditional_access_policies.admins.policies).object_id
  mode      = "exclude"
  rule      = var.rule
}
