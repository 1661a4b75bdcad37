terraform {
  required_version = ">= 1.8"

  required_providers {
    entra = {
      source = "terraform.local/local/entra"
    }
  }
}

variable "break_glass_user_ids" {
  description = "Object ids of the emergency accounts, which no policy here applies to."
  type        = list(string)

  validation {
    condition     = length(var.break_glass_user_ids) > 0
    error_message = "Name at least one break-glass account."
  }
}

variable "state" {
  description = "Start in report-only, read the sign-in logs, then set this to enabled."
  type        = string
  default     = "enabledForReportingButNotEnforced"
}
