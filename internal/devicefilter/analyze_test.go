package devicefilter

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/finding"
)

const someGUID = "aaaaaaaa-0000-1111-2222-bbbbbbbbbbbb"

func codesOf(findings []finding.Finding) string {
	var codes []string
	for _, f := range findings {
		codes = append(codes, string(f.Code))
	}
	return strings.Join(codes, " ")
}

func mustParse(t testing.TB, source string) *Rule {
	t.Helper()
	result := Analyze(source, Options{})
	if result.Rule == nil {
		t.Fatalf("%s: %v", source, result.Err())
	}
	return result.Rule
}

func TestAttributeOperatorMatrix(t *testing.T) {
	const text = "eq ne startsWith notStartsWith endsWith notEndsWith contains notContains in notIn"
	type row struct{ operators, value string }
	rows := map[string]row{
		"deviceId": {"eq ne in notIn", someGUID}, "mdmAppId": {"eq ne in notIn", someGUID},
		"deviceOwnership": {"eq ne", "Personal"}, "isCompliant": {"eq ne", "True"},
		"profileType": {"eq ne", "IoT"}, "trustType": {"eq ne", "Workplace"},
		"physicalIds": {"contains notContains", "[ZTDId]:1"}, "systemLabels": {"contains notContains", "New"},
	}
	for name := range strings.FieldsSeq("displayName manufacturer model enrollmentProfileName operatingSystem operatingSystemVersion") {
		rows[name] = row{text, "x"}
	}
	for i := 1; i <= 15; i++ {
		rows[fmt.Sprint("extensionAttribute", i)] = row{text, "x"}
	}
	if len(rows) != int(AttributeCount) {
		t.Fatalf("the test has %d attributes, the table %d", len(rows), AttributeCount)
	}
	for name, row := range rows {
		for operator := range strings.FieldsSeq(text) {
			operand := `"` + row.value + `"`
			if operator == "in" || operator == "notIn" {
				operand = "[" + operand + "]"
			}
			rule := fmt.Sprintf("device.%s -%s %s", name, operator, operand)
			want := "unsupported-operator"
			if slices.Contains(strings.Fields(row.operators), operator) {
				want = ""
			}
			if got := codesOf(Analyze(rule, Options{}).Findings); got != want {
				t.Errorf("%s: got %q, want %q", rule, got, want)
			}
		}
	}
}

func TestAcceptedSpellings(t *testing.T) {
	for source, want := range map[string]string{
		`DEVICE.TRUSTTYPE EQ 'serverad' AND device.iscompliant -NE "true"`: `device.trustType -eq "ServerAD" -and device.isCompliant -ne True`,
		`((device.model -eq"A"))`:                `device.model -eq "A"`,
		`device.model -in [ "a" ,'b' ]`:          `device.model -in ["a", "b"]`,
		"device.model -eq \"a`\"b\"":             "device.model -eq \"a`\"b\"",
		`device.model -eq 'O''Brien'`:            `device.model -eq "O'Brien"`,
		"device.model -eq 'a`'":                  "device.model -eq 'a`'",
		`device.displayName -eq "Ann’s “phone”"`: `device.displayName -eq "Ann’s “phone”"`,
		`device.model -eq "null"`:                `device.model -eq "null"`,
		"\uFEFF\r\n device.model\n\t-eq \"A\"\n": `device.model -eq "A"`,
	} {
		if got := mustParse(t, source).String(); got != want {
			t.Errorf("%s: got %s, want %s", source, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	const modelA = `device.model -eq "A"`
	for _, c := range []struct{ rule, codes, fix string }{
		{" \n", "empty-rule", ""},
		{`device.model -eq “A”`, "typographic-character", modelA},
		{`device.model -eq „A“`, "typographic-character", modelA},
		{"device.model -eq «\u00a0A\u00a0»", "typographic-character", modelA},
		{`device.model -eq "A”`, "typographic-character", modelA},
		{`device.model -eq ‘Ann’s’`, "typographic-character", `device.model -eq "Ann’s"`},
		{`device.model –eq "A"`, "typographic-character", modelA},
		{"device.model\u00a0-eq \"A\"", "typographic-character", modelA},
		{"device.model\u200b -eq \"A\"", "typographic-character", modelA},
		{`（device.model -eq "A"）`, "typographic-character typographic-character", modelA},
		{`device.model -eq \"A\"`, "syntax-error", modelA},
		{`device.model-eq "A"`, "syntax-error", modelA},
		{`device.model equals "A"`, "unknown-operator", modelA},
		{`device.model=="A"`, "unknown-operator", modelA},
		{`device.model - eq "A"`, "unknown-operator", modelA},
		{`device.model not equals "A"`, "unknown-operator", `device.model -ne "A"`},
		{`device.model NotEquals "A"`, "unknown-operator", `device.model -ne "A"`},
		{`device.model != "A"`, "unknown-operator", `device.model -ne "A"`},
		{`device.model is not in ["A"]`, "unknown-operator", `device.model -notIn ["A"]`},
		{`device.model does not start with "A"`, "unknown-operator", `device.model -notStartsWith "A"`},
		{`device.model -startWith "A"`, "unknown-operator", `device.model -startsWith "A"`},
		{`device.model -eq "A" && device.isCompliant -eq True`, "unknown-operator", modelA + ` -and device.isCompliant -eq True`},
		{`device.model >= "A"`, "unknown-operator", ""},
		{`model -eq "A"`, "missing-prefix", modelA},
		{`devices.model -eq "A"`, "missing-prefix", modelA},
		{`Trust type equals Microsoft Entra joined`, "missing-prefix unknown-attribute unknown-operator unquoted-value invalid-value", `device.trustType -eq "AzureAD"`},
		{`device.model -eq A`, "unquoted-value", modelA},
		{`device.model -eq Surface Pro 9`, "unquoted-value", `device.model -eq "Surface Pro 9"`},
		{`device.model -eq True`, "unquoted-value", `device.model -eq "True"`},
		{`device.isCompliant -eq $true`, "unquoted-value", `device.isCompliant -eq True`},
		{`device.modle -eq "A"`, "unknown-attribute", modelA},
		{`device.機型 -eq "A"`, "unknown-attribute", modelA},
		{`device.extensionAtribute12 -eq "A"`, "unknown-attribute", `device.extensionAttribute12 -eq "A"`},
		{`device.extensionAttribute16 -eq "A"`, "unknown-attribute", ""},
		{`device.extensionAttribute -eq "A"`, "unknown-attribute", ""},
		{`device.deviceOSType -eq "A"`, "unknown-attribute", `device.operatingSystem -eq "A"`},
		{`device.objectId -eq "` + someGUID + `"`, "unknown-attribute", ""},
		{`device.isManaged -eq True`, "unknown-attribute", ""},
		{`device.deviceId -eq " {` + someGUID + `} "`, "invalid-value", `device.deviceId -eq "` + someGUID + `"`},
		{`device.deviceId -eq "LT-1"`, "invalid-value", ""},
		{`device.deviceOwnership -eq "公司"`, "invalid-value", `device.deviceOwnership -eq "Company"`},
		{`device.deviceOwnership -eq "Unknown"`, "invalid-value", ""},
		{`device.trustType -eq "Hybrid Azure AD joined"`, "invalid-value", `device.trustType -eq "ServerAD"`},
		{`device.trustType -notIn ["AzureAD","ServerAD"] -or device.model -eq "A"`, "unsupported-operator", `(device.trustType -ne "AzureAD" -and device.trustType -ne "ServerAD") -or ` + modelA},
		{`device.model -eq "A" -and device.trustType -in ["AzureAD","ServerAD"]`, "unsupported-operator", modelA + ` -and (device.trustType -eq "AzureAD" -or device.trustType -eq "ServerAD")`},
		{`device.systemLabels -ne "CloudPC"`, "unsupported-operator", `device.systemLabels -notContains "CloudPC"`},
		{`device.deviceId -startsWith "aaaa"`, "unsupported-operator", ""},
		{`device.model -match "^A"`, "unsupported-operator", ""},
		{`device.physicalIds -any (_ -eq "a" -or _ -eq "b")`, "other-dialect", ""},
		{`user.city -eq "A"`, "other-dialect", ""},
		{`device.model -in "A"`, "invalid-list", `device.model -in ["A"]`},
		{`device.model -in "A,B"`, "invalid-list", ""},
		{`device.model -in ("A" "B",)`, "invalid-list invalid-list invalid-list", `device.model -in ["A", "B"]`},
		{`device.model -ne ["A","B"]`, "invalid-list", `device.model -notIn ["A", "B"]`},
		{`device.model -contains ["A","B"]`, "invalid-list", ""},
		{`device.model -in []`, "invalid-list", ""},
		{`device.model -startsWith null`, "syntax-error", ""},
		{`device.model -in ["A", null]`, "syntax-error", ""},
		{`device.model -eq "A`, "unterminated-string", modelA},
		{`(device.model -eq "A -or device.isCompliant -eq True)`, "unterminated-string", ""},
		{`((device.model -eq "A"`, "unbalanced-parenthesis", modelA},
		{`device.model -eq "A")`, "unbalanced-parenthesis", modelA},
		{`(device.model -eq "A" -or device.model -eq "B" -and device.isCompliant -eq True`, "unbalanced-parenthesis mixed-and-or", ""},
		{`device.model -eq "A" -and`, "syntax-error", ""},
		{`device.model -eq "A" -or "B"`, "syntax-error", ""},
		{`device.isCompliant`, "syntax-error", ""},
		{`()`, "syntax-error", ""},
		{"device.model -eq \"\xff\"", "syntax-error", ""},
		{`device.modle -eq A -and device.trustType == "Hybrid"`, "unknown-attribute unquoted-value unknown-operator invalid-value", modelA + ` -and device.trustType -eq "ServerAD"`},
		{`device.nonsense -eq "A" -and device.model -eq "B*"`, "unknown-attribute literal-wildcard", ""},
		{`device.model -eq -and device.nonsense -eq A`, "syntax-error unknown-attribute unquoted-value", ""},
	} {
		result := Analyze(c.rule, Options{})
		if got := codesOf(result.Findings); got != c.codes || result.Rule != nil {
			t.Errorf("%s: got %q, want %q", c.rule, got, c.codes)
		}
		for _, f := range result.Findings {
			if f.Suggestion != c.fix {
				t.Errorf("%s: suggests %q, want %q", c.rule, f.Suggestion, c.fix)
			}
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range []struct {
		rule, codes, fix string
		options          Options
	}{
		{rule: `device.isCompliant -eq True -or device.trustType -eq "ServerAD"`, options: Options{Mode: Exclude, Blocks: true}},
		{rule: `device.trustType -ne "AzureAD" -and device.trustType -ne "ServerAD" -and device.trustType -ne "Workplace"`},
		{rule: `device.deviceOwnership -eq "Personal" -or device.deviceOwnership -eq "Company"`},
		{rule: `device.extensionAttribute1 -eq "SAW" -and device.isCompliant -eq True`},
		{rule: `device.operatingSystemVersion -eq "17.5.1" -or device.operatingSystemVersion -startsWith "10.0.19045"`},
		{rule: `device.model -eq "A" -and device.isCompliant -eq True`, options: Options{Mode: Exclude}},
		{rule: `device.isCompliant -ne True`, options: Options{Mode: Include, Blocks: true}},
		{rule: `device.model -eq "A"`, options: Options{Mode: Include}},
		{rule: `device.model -ne "A" -or device.isCompliant -ne True`, options: Options{Mode: Include}},
		{rule: `device.model -ne "A"`},
		{rule: `device.displayName -notStartsWith "SAW-"`, options: Options{Mode: Include}, codes: "spoofable-exclusion"},
		{rule: `device.model -eq "A" -and device.displayName -notIn ["B"]`, options: Options{Mode: Include}, codes: "spoofable-exclusion"},
		{rule: `device.isCompliant -ne True -and device.manufacturer -ne "A"`, options: Options{Mode: Include}, codes: "spoofable-exclusion"},
		{rule: `-not (device.model -eq "A")`, options: Options{Mode: Include, Ignore: []finding.Code{CodeUndocumentedNot}}, codes: "spoofable-exclusion"},
		{rule: `device.model -eq "*"`, options: Options{Ignore: []finding.Code{CodeWildcard}}},
		{rule: `device.model -eq "A" -or device.isCompliant -eq True`, options: Options{Mode: Exclude}, codes: "spoofable-exclusion"},
		{rule: `device.trustType -ne "AzureAD" -or device.trustType -ne "ServerAD"`, codes: "always-matches", fix: `device.trustType -ne "AzureAD" -and device.trustType -ne "ServerAD"`},
		{rule: `device.model -eq "A" -and device.model -eq "B"`, codes: "never-matches", fix: `device.model -eq "A" -or device.model -eq "B"`},
		{rule: `device.model -eq "A" -and device.model -ne "a"`, codes: "never-matches"},
		{rule: `device.model -eq "A" -or device.model -eq "a"`, codes: "redundant-comparison", fix: `device.model -eq "A"`},
		{rule: `device.model -eq "A" -or device.model -eq "B" -and device.isCompliant -eq True`, codes: "mixed-and-or", fix: `device.model -eq "A" -or (device.model -eq "B" -and device.isCompliant -eq True)`},
		{rule: `-not (device.model -eq "A" -or device.model -in ["B"])`, codes: "undocumented-not", fix: `device.model -ne "A" -and device.model -notIn ["B"]`},
		{rule: `device.operatingSystemVersion -notIn ["10.0.19041", "14.1"]`, codes: "partial-windows-version", fix: `device.operatingSystemVersion -notStartsWith "10.0.19041" -and device.operatingSystemVersion -notIn ["14.1"]`},
		{rule: `(device.model -eq "A" -and device.model -eq "B") -or device.model -eq "C"`, codes: "redundant-comparison", fix: `device.model -eq "C"`},
		{rule: `device.model -eq "*Pro*"`, codes: "literal-wildcard", fix: `device.model -contains "Pro"`},
		{rule: `device.model -notStartsWith "Pro*"`, codes: "literal-wildcard", fix: `device.model -notStartsWith "Pro"`},
		{rule: `device.model -eq "a*b"`, codes: "literal-wildcard"},
	} {
		result := Analyze(c.rule, c.options)
		if got := codesOf(result.Findings); got != c.codes || result.Rule == nil {
			t.Errorf("%s: got %q, want %q", c.rule, got, c.codes)
		} else if got != "" && result.Findings[0].Suggestion != c.fix {
			t.Errorf("%s: suggests %q, want %q", c.rule, result.Findings[0].Suggestion, c.fix)
		}
	}
}

func TestCatalogExamplesDrawTheirCode(t *testing.T) {
	options := map[finding.Code]Options{
		CodeSpoofableExclusion:     {Mode: Exclude},
		CodeUnregisteredNotBlocked: {Mode: Include, Blocks: true},
	}
	for _, info := range Catalog {
		if got := codesOf(Analyze(info.Example, options[info.Code]).Findings); info.Example != "" && got != string(info.Code) {
			t.Errorf("%s: its example draws %q", info.Code, got)
		}
	}
}

func TestRender(t *testing.T) {
	long := strings.Repeat(`device.model -ne "A" -and `, 20)
	for rule, want := range map[string]string{
		`device.trustType -in ["AzureAD", "ServerAD"]`: `1:18 trustType does not support -in
  device.trustType -in ["AzureAD", "ServerAD"]
                   ^^^
trustType supports -eq and -ne. Write:

  device.trustType -eq "AzureAD" -or device.trustType -eq "ServerAD"

(unsupported-operator)`,
		"device.model -eq \"A\"\r\n\t-or device.model -eq \"機\x1b\" -or device.deviceId -eq \"1\"\r\n": `2:52 "1" is not a GUID
At line 2, column 52 of the rule:

  -or device.model -eq "機�" -or device.deviceId -eq "1"
                                                     ^^^
deviceId is 32 hexadecimal digits in groups of 8-4-4-4-12, with nothing around them.

(invalid-value)`,
		long + `user.a -eq "b" -and ` + long + `device.model -ne "A"`: `1:521 user.a is not a device attribute
At line 1, column 521 of the rule:

  ...d device.model -ne "A" -and user.a -eq "b" -and device.model ...
                                 ^^^^^^
user. attributes belong to dynamic group rules. Choose people in the policy's users condition.

(other-dialect)`,
	} {
		f := Analyze(rule, Options{}).Findings[0]
		if got := fmt.Sprintf("%d:%d %s\n%s", f.Place.Line, f.Place.Column, f.Summary, f.Render()); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestLengthCountsUTF16UnitsOfTheTextSent(t *testing.T) {
	fill := func(n int) string { return `device.model -eq "` + strings.Repeat("x", n-19) + `"` }
	for name, c := range map[string]struct{ rule, codes string }{
		"at the limit":          {fill(3072), ""},
		"one over":              {fill(3073), "rule-too-long"},
		"an emoji is two":       {strings.Replace(fill(3072), "x", "😀", 1), "rule-too-long"},
		"an accent is one":      {strings.ReplaceAll(fill(3072), "x", "é"), ""},
		"layout is not counted": {"\n" + strings.Replace(fill(3072), " ", strings.Repeat("\n  ", 9999), 1), ""},
		"with another error":    {strings.Replace(fill(3073), "model", "modle", 1), "rule-too-long unknown-attribute"},
		"deep but short enough": {strings.Repeat("(", 1500) + fill(20) + strings.Repeat(")", 1500), ""},
		"huge nesting":          {strings.Repeat("(", 5_000_000), "rule-too-long"},
	} {
		if got := codesOf(Analyze(c.rule, Options{Ignore: []finding.Code{CodeTooLong}}).Findings); got != c.codes {
			t.Errorf("%s: got %q, want %q", name, got, c.codes)
		}
	}
}

func TestIgnoredErrors(t *testing.T) {
	for rule, evaluable := range map[string]bool{
		`device.isRooted -eq True`:        false,
		`device.modle -eq "A"`:            false,
		`device.model -match "A"`:         false,
		`device.systemLabels -eq "A"`:     false,
		`device.isCompliant -eq "Maybe"`:  false,
		`device.profileType -eq "Kiosk"`:  true,
		`device.trustType -in ["Hybrid"]`: true,
	} {
		r := ParseStored(rule)
		if r == nil || r.String() != rule || (r.Evaluable() == nil) != evaluable {
			t.Errorf("%s: got %v, want it unchanged and evaluable=%t", rule, r, evaluable)
		}
	}
	if Parse(`device.model -eq A`, CodeUnquotedValue) != nil {
		t.Error("a syntax error was silenced")
	}
}

func TestNormalize(t *testing.T) {
	for source, want := range map[string]string{
		"\uFEFF a \r\n\t b  c\n":  "a b  c",
		"a \"x \n y\"\n'p''\n' b": "a \"x \n y\" 'p''\n' b",
		"\"a`\"\n\"\nb":           "\"a`\"\n\" b",
	} {
		if got := Normalize(source); got != want {
			t.Errorf("%q: got %q, want %q", source, got, want)
		}
	}
}

func TestSameness(t *testing.T) {
	for _, c := range []struct {
		other        string
		layout, rule bool
	}{
		{"device.model  -in\n[ \"a b\" ]\n", true, true},
		{`(DEVICE.model in ['a b'])`, false, true},
		{`device.model -in ["a  b"]`, false, false},
		{`device.model -in ["A b"]`, false, false},
		{"device.model\u00a0-in [\"a b\"]", false, false},
	} {
		const rule = `device.model -in ["a b"]`
		if SameLayout(rule, c.other) != c.layout || SameRule(rule, c.other) != c.rule {
			t.Errorf("%q: want layout=%t rule=%t", c.other, c.layout, c.rule)
		}
	}
}

func TestTheAdviceOnASpoofableExclusionMendsIt(t *testing.T) {
	advice := regexp.MustCompile(`-(and|or) device\.\w+ -\w+ \w+`)
	for mode, rule := range map[Mode]string{Exclude: `device.model -eq "Room"`, Include: `device.model -ne "Room"`} {
		options := Options{Mode: mode}
		addition := advice.FindString(Analyze(rule, options).Findings[0].Detail)
		mended := Analyze(rule+" "+addition, options)
		coversUnregistered := mended.Rule.Matches(nil) == (mode == Include)
		if mended.Findings != nil || !coversUnregistered {
			t.Errorf("%s with %q: %s", mode, addition, codesOf(mended.Findings))
		}
	}
}
