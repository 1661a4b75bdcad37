package main

import (
	"fmt"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
)

func code(text string) string {
	if text == "" {
		return ""
	}
	return "`" + text + "`"
}

func attributeTable() string {
	rows := []string{"| `device.` | Operators | Values | Meaning |", "|---|---|---|---|"}
	for a := range devicefilter.ExtensionAttribute1 + 1 {
		spec, name := a.Spec(), code(a.String())
		if a.IsExtension() {
			name += " to " + code((devicefilter.AttributeCount - 1).String())
		}
		var operators []string
		for _, o := range a.Operators() {
			operators = append(operators, code(o.String()))
		}
		values := map[devicefilter.Kind]string{devicefilter.Text: "Any text", devicefilter.GUID: "A GUID", devicefilter.Collection: "One whole element"}[spec.Kind]
		meaning := spec.Description
		if spec.UserSet {
			meaning += " A user can set it."
		}
		rows = append(rows, fmt.Sprintf("| %s | %s | %s | %s |", name, strings.Join(operators, " "), values+strings.Join(spec.Values, ", "), meaning))
	}
	return strings.Join(rows, "\n")
}

func findingTables() string {
	var errs, warnings string
	for _, info := range devicefilter.Catalog {
		row := fmt.Sprintf("\n| %s | %s | %s |", code(string(info.Code)), info.Meaning, code(info.Example))
		if info.Severity == finding.Warning {
			warnings += row
		} else {
			errs += row + map[bool]string{true: " Yes |", false: " No |"}[devicefilter.IsIgnorable(info.Code)]
		}
	}
	return "### Errors\n\n| Code | Meaning | Example | Can be ignored |\n|---|---|---|---|" + errs +
		"\n\n### Warnings\n\n| Code | Meaning | Example |\n|---|---|---|" + warnings
}
