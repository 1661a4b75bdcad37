terraform {
  required_version = ">= 1.8"

  required_providers {
    entra = {
      source = "terraform.local/local/entra"
    }
  }
}

# HCP Terraform sets this variable when TFC_AZURE_PROVIDER_AUTH is true.
variable "tfc_azure_dynamic_credentials" {
  type = object({
    default = object({ client_id_file_path = string, oidc_token_file_path = string })
    aliases = map(object({ client_id_file_path = string, oidc_token_file_path = string }))
  })
}

provider "entra" {
  use_cli              = false
  use_oidc             = true
  client_id_file_path  = var.tfc_azure_dynamic_credentials.default.client_id_file_path
  oidc_token_file_path = var.tfc_azure_dynamic_credentials.default.oidc_token_file_path
}
