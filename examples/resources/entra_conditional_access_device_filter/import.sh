# The id is the policy's: a GUID, or /identity/conditionalAccess/policies/<GUID>.
terraform import entra_conditional_access_device_filter.admins 11111111-2222-3333-4444-555555555555
