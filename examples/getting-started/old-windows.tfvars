filter = {
  mode = "include"
  rule = "device.operatingSystem -eq \"Windows\" -and device.operatingSystemVersion -startsWith \"6.\""
}

platforms       = ["windows"]
ignore_findings = ["unregistered-not-blocked"]
