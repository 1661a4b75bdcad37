terraform {
  required_version = ">= 1.8"

  required_providers {
    entra = {
      source = "terraform.local/local/entra"
    }
  }
}

# Credentials come from the ARM_* variables, or from az login.
provider "entra" {}
