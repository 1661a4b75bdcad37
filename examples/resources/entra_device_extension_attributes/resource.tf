resource "entra_device_extension_attributes" "saw" {
  device_id = "aaaaaaaa-0000-1111-2222-bbbbbbbbbbbb"

  attributes = {
    extensionAttribute1 = "SAW"
  }
}
