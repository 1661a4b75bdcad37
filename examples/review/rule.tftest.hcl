run "rule" {
  command = plan

  assert {
    condition     = provider::entra::matches(local.rule, { extensionAttribute1 = "SAW", isCompliant = true })
    error_message = "A compliant workstation must be let through."
  }

  assert {
    condition     = !provider::entra::matches(local.rule, null)
    error_message = "An unregistered device must not be let through."
  }

  assert {
    condition     = contains(["equivalent", "narrower"], provider::entra::compare_rules(local.rule, local.rule_in_production).relation)
    error_message = "The new rule lets through a device that production blocks."
  }

  assert {
    condition     = data.entra_device_filter_matches.change.entering_count <= 10
    error_message = "More than ten devices would lose access."
  }
}
