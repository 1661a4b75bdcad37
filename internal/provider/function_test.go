package provider

import (
	"fmt"
	"strings"
	"testing"
)

// call lets a test write fn::name for provider::entra::name, and ' for \".
var call = strings.NewReplacer("fn::", "provider::entra::", "'", `\"`).Replace

func TestFunctions(t *testing.T) {
	w := newWorkspace(t)
	w.write("provider.tf", "")
	const compared = `fn::compare_rules("device.extensionAttribute1 -startsWith 'a' -and device.systemLabels -contains 'x'", "device.isCompliant -ne False")`
	cases := [][2]string{
		{`fn::validate_rule(" device.model  eq\n 'a'\n")`, `"device.model  eq \"a\""`},
		{`fn::lint_rule("device.model -eq 'a'")`, `[]`},
		{`fn::lint_rule(null)[*].code`, `["empty-rule"]`},
		{`fn::lint_rule("\n device.modle -eq 'a'")`, `[{"code":"unknown-attribute","column":2,"line":2,"message":"Unknown attribute modle. Device filters call it model.","severity":"error","suggestion":"device.model -eq \"a\""}]`},
		{`fn::format_rule("(DEVICE.iscompliant eq 'true')")`, `"device.isCompliant -eq True"`},
		{`fn::matches("device.model -ne 'a'", null)`, "true"},
		{`fn::matches("device.extensionAttribute1 -eq 'a'", { extensionAttribute1 = "a" })`, "false"},
		{`fn::matches("device.extensionAttribute1 -eq 'a'", tomap({ EXTENSION_ATTRIBUTE_1 = "A", is_compliant = "true" }))`, "true"},
		{`fn::matches("device.extensionAttribute1 -eq 'a' -and device.physicalIds -contains 'p'", { id = "1", "@odata.type" = "x", model = null, profileType = "New",
			trustType = "ServerAd", physicalIds = ["o", "P"], extensionAttributes = { extensionAttribute1 = "a", extensionAttribute2 = null } })`, "true"},
		{`fn::condition("device.DISPLAYNAME", "-ne", "a' -or x")`, "\"device.displayName -ne \\\"a`\\\" -or x\\\"\""},
		{`fn::condition("isCompliant", "eq", false)`, `"device.isCompliant -eq False"`},
		{`fn::condition("model", "notIn", toset(["b", "a"]))`, `"device.model -notIn [\"a\", \"b\"]"`},
		{`fn::any_of(["device.isCompliant -eq True"])`, `"device.isCompliant -eq True"`},
		{compared + ".relation", `"different"`},
		{`fn::matches("device.extensionAttribute1 -eq 'a' -and device.isCompliant -eq False", ` + compared + ".only_in_first)", "true"},
		{`fn::compare_rules("device.model -ne 'a'", "device.model -notIn ['A']")`, `{"only_in_first":null,"only_in_second":null,"relation":"equivalent"}`},
	}
	config := ""
	for i, c := range cases {
		config += fmt.Sprintf("output \"o%d\" {\nvalue = %s\n}\n", i, call(c[0]))
	}
	w.set("%s", config)
	w.apply()
	outputs := w.outputs()
	for i, c := range cases {
		equal(t, c[0], outputs[fmt.Sprint("o", i)], c[1])
	}
}

func TestFunctionErrors(t *testing.T) {
	w := newWorkspace(t)
	config, wanted := "", []string(nil)
	for expression, want := range map[string]string{
		`fn::validate_rule("device.trustType -in ['AzureAD']")`:             `Write: device.trustType -eq "AzureAD"`,
		`fn::format_rule("device.nonsense -eq 'a'")`:                        "Unknown attribute nonsense",
		`fn::matches("device.model -eq 'a'", { modle = "a" })`:              "modle: this is neither",
		`fn::matches("device.model -eq 'a'", { model = "a", Model = "b" })`: "the device also has Model",
		`fn::matches("device.model -eq 'a'", { trustType = "Joined" })`:     "trustType must be AzureAD, ServerAD or Workplace",
		`fn::matches("device.model -eq 'a'", { model = ["a"] })`:            "one value, not a list",
		`fn::matches("device.model -eq 'a'", "a")`:                          "must be an object",
		"fn::condition(\"model\", \"eq\", \"a`\")":                          "cannot be written safely",
		`fn::condition("operatingSystemVersion", "eq", 10.0)`:               "put a number in quotes",
		`fn::condition("model", "in", [])`:                                  "The list is empty",
		`fn::condition("model", "in", ["a", null])`:                         "none of them null",
		`fn::all_of([])`: "needs at least one rule",
		`fn::any_of(["device.model -eq 'a'", "(", null])`:   "the rule at index 1",
		`fn::compare_rules("device.model -eq 'a'", "oops")`: `"second" parameter`,
	} {
		config, wanted = config+fmt.Sprintf("output \"o%d\" {\nvalue = %s\n}\n", len(wanted), call(expression)), append(wanted, want)
	}
	w.set("%s", config)
	w.fails("plan").has(wanted...)
}
