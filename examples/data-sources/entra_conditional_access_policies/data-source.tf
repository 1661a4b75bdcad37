data "entra_conditional_access_policies" "admins" {
  display_name = "Admins only from SAWs"
}

output "policy_id" {
  value = one(data.entra_conditional_access_policies.admins.policies).object_id
}
