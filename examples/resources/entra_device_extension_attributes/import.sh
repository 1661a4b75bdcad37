# The object id or the deviceId, then the keys to own.
terraform import entra_device_extension_attributes.saw aaaaaaaa-0000-1111-2222-bbbbbbbbbbbb/extensionAttribute1

# Without keys, every attribute that is set is imported. The first update then
# leaves on the device those that the configuration does not name.
terraform import entra_device_extension_attributes.saw aaaaaaaa-0000-1111-2222-bbbbbbbbbbbb
