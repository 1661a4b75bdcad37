package devicefilter

import (
	"fmt"
	"strings"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
)

// The wording of every finding. Text from the rule passes through show.

func show(s string) string { return prose.Shorten(s, 40) }

func message(code finding.Code, summary, detail string) finding.Finding {
	return finding.Finding{Code: code, Severity: SeverityOf(code), Summary: summary, Detail: detail}
}

// placed puts a finding at a part of the rule.
func placed(f finding.Finding, source string, where span) finding.Finding {
	f.Place = finding.PlaceIn(source, where.start, where.end)
	return f
}

func msgEmptyRule() finding.Finding {
	return message(CodeEmptyRule, "The rule is empty",
		"A rule needs at least one comparison, such as device.isCompliant -eq True.")
}

func msgTooLong(length int) finding.Finding {
	return message(CodeTooLong, fmt.Sprintf("The rule has %d characters; the limit is 3,072", length),
		fmt.Sprintf("Entra refuses rules over %d UTF-16 units. Use one -in list in place of repeated -eq, "+
			"or tag the devices with an extension attribute and test that.", MaxLength))
}

func msgTypography(found rune, plain string) finding.Finding {
	return message(CodeTypography, fmt.Sprintf("The rule has the character %s where it needs %s", describeRune(found), plain),
		"Word processors and translated web pages put such characters in; Entra reads only the plain ones.")
}

func describeRune(r rune) string {
	if isOddSpace(r) {
		return fmt.Sprintf("%U (a no-break, zero-width or other special space)", r)
	}
	return fmt.Sprintf("%s (%U)", prose.Printable(string(r)), r)
}

func msgBackslashQuote() finding.Finding {
	return message(CodeSyntax, "A quote has a backslash before it",
		"The rule was escaped once too often, as when it is copied out of JSON. Rules have no backslash escapes.")
}

func msgInvalidText() finding.Finding {
	return message(CodeSyntax, "The rule is not valid UTF-8", "Save it as UTF-8.")
}

func msgUnterminated() finding.Finding {
	return message(CodeUnterminatedString, "A string has no closing quote",
		"Close it with the quote that opens it. Inside a string, a double quote is written `\" and a backslash escapes nothing.")
}

func msgExpected(wanted string, found token) finding.Finding {
	what := "the end of the rule"
	if found.kind != tokenEnd {
		what = show(found.raw)
	}
	return message(CodeSyntax, fmt.Sprintf("Expected %s, found %s", wanted, what),
		`A rule is comparisons such as device.model -eq "Surface", joined by -and or -or.`)
}

func msgMissingSpace() finding.Finding {
	return message(CodeSyntax, "The operator touches the attribute", "Put a space between them.")
}

func msgUnclosed() finding.Finding {
	return message(CodeUnbalanced, "A parenthesis is never closed", "Add the ) where the group ends.")
}

func msgUnopened() finding.Finding {
	return message(CodeUnbalanced, "A parenthesis closes nothing", "Remove it, or add the ( where the group starts.")
}

func msgOperatorSpelling(written, meant string) finding.Finding {
	return message(CodeUnknownOperator, show(written)+" is not an operator", "Rules spell it "+meant+".")
}

func msgForeignOperator(code finding.Code, written, dialect string) finding.Finding {
	return message(code, "Device filters have no "+show(written),
		"It belongs to "+dialect+", a different language. Device filters test text with -eq, -in, -startsWith, "+
			"-endsWith and -contains, and a collection with -contains and one whole element.")
}

func msgNoSuchOperator(written string) finding.Finding {
	return message(CodeUnsupportedOperator, "Device filters have no "+show(written),
		"The operators are "+listOperators(DisplayName)+".")
}

func msgUnsupportedOperator(a Attribute, o Operator) finding.Finding {
	return message(CodeUnsupportedOperator, fmt.Sprintf("%s does not support %s", a, o),
		fmt.Sprintf("%s supports %s.", a, listOperators(a)))
}

func listOperators(a Attribute) string {
	var names []string
	for _, o := range a.Operators() {
		names = append(names, o.String())
	}
	return prose.JoinWords(names, "and")
}

func msgUserAttribute(written string) finding.Finding {
	return message(CodeOtherDialect, show(written)+" is not a device attribute",
		"user. attributes belong to "+groupDialect+". Choose people in the policy's users condition.")
}

func msgMissingPrefix(written string) finding.Finding {
	return message(CodeMissingPrefix, show(written)+` does not start with "device."`,
		"Every attribute is written device.<name>.")
}

func msgUnknownAttribute(name string, alias attributeAlias) finding.Finding {
	detail := ""
	if alias.dialect != "" {
		detail = "That name belongs to " + alias.dialect + ". "
	}
	if alias.meant != unknownAttribute {
		detail += fmt.Sprintf("Device filters call it %s.", alias.meant)
	} else {
		var names []string
		for a := range ExtensionAttribute1 {
			names = append(names, a.String())
		}
		detail += "Device filters have " + strings.Join(names, ", ") + " and extensionAttribute1 to 15. " +
			"If Microsoft has added this one, list the code below in ignore_findings."
	}
	return message(CodeUnknownAttribute, "Unknown attribute "+show(name), detail)
}

func msgUnquoted(text string) finding.Finding {
	return message(CodeUnquotedValue, show(text)+" needs quotes",
		"Only null, and True or False on isCompliant, stand without quotes.")
}

func msgDollar(text string) finding.Finding {
	return message(CodeUnquotedValue, show(text)+" is PowerShell's spelling", "Rules write it without the $.")
}

func msgList(problem string) finding.Finding {
	return message(CodeInvalidList, problem, `-in and -notIn take a list such as ["a", "b"]; the other operators take one value.`)
}

func msgInvalidChoice(a Attribute, text string) finding.Finding {
	detail := fmt.Sprintf("%s is %s.", a, prose.JoinWords(a.Spec().Values, "or"))
	if a == TrustType {
		detail = "trustType is AzureAD (Entra joined), ServerAD (hybrid joined) or Workplace (registered)."
	}
	return message(CodeInvalidValue, fmt.Sprintf(`"%s" is not a value of %s`, show(text), a), detail)
}

func msgInvalidGUID(a Attribute, text string) finding.Finding {
	return message(CodeInvalidValue, fmt.Sprintf(`"%s" is not a GUID`, show(text)),
		fmt.Sprintf("%s is 32 hexadecimal digits in groups of 8-4-4-4-12, with nothing around them.", a))
}

func msgMisplacedNull(o Operator) finding.Finding {
	return message(CodeSyntax, fmt.Sprintf("null cannot be used with %s", o),
		`null goes with -eq and -ne only. For the word itself, write "null" in quotes.`)
}

func msgUndocumentedNot() finding.Finding {
	return message(CodeUndocumentedNot, "-not is not documented for device filters",
		"Microsoft documents it for "+groupDialect+" only. Negative operators such as -ne are documented.")
}

func msgUndocumentedNull(c *Comparison) finding.Finding {
	return message(CodeUndocumentedNull, "null in "+show(c.String())+" is not documented for device filters",
		"Microsoft documents it for "+groupDialect+" only. Try the rule in report-only mode first.")
}

func msgEmptyValue(a Attribute) finding.Finding {
	return message(CodeEmptyValue, fmt.Sprintf("%s is compared with empty text", a),
		"Microsoft does not say whether empty text equals a missing value; previews treat an empty attribute as missing. "+
			"If a variable fills this in, check that it is set.")
}

func msgNeverMatches() finding.Finding {
	return message(CodeNeverMatches, "The rule can never match",
		"Its comparisons contradict each other, so with include the policy applies to no device, and with exclude to every device.")
}

func msgAlwaysMatches() finding.Finding {
	return message(CodeAlwaysMatches, "The rule matches every device",
		"No device can fail it, so with include the policy applies to every device, and with exclude to none.")
}

func msgNoEffect(term Expr) finding.Finding {
	return message(CodeNoEffect, prose.Shorten(format(term), 60)+" has no effect",
		"The rest of the rule decides every possible device the same way without it.")
}

func msgMixedLogic() finding.Finding {
	return message(CodeMixedLogic, "-and and -or are mixed without parentheses",
		"-and binds tighter than -or: a -or b -and c is read as a -or (b -and c). The suggestion shows how this rule is read.")
}

func msgPartialVersion(text string) finding.Finding {
	return message(CodePartialVersion, fmt.Sprintf(`"%s" is not a whole Windows version`, text),
		fmt.Sprintf("Devices report four parts, such as %s.1234, which an exact comparison misses.", text))
}

func msgWildcard(text string) finding.Finding {
	return message(CodeWildcard, fmt.Sprintf(`The * in "%s" is not a wildcard`, show(text)),
		"It matches only an asterisk. For part of a text, use -startsWith, -endsWith or -contains.")
}

func msgPartialPhysicalID(text string) finding.Finding {
	return message(CodePartialPhysicalID, fmt.Sprintf(`"%s" is not a whole element of physicalIds`, show(text)),
		"On physicalIds, -contains looks for one whole element such as [ZTDId]:value, never for part of one. "+
			"To select Autopilot devices, use enrollmentProfileName or a group tag such as [OrderID]:Kiosk.")
}

func msgSpoofable(a Attribute, mode Mode) finding.Finding {
	example := "(...) -and device.isCompliant -eq True"
	if mode == Include {
		example = "(...) -or device.isCompliant -ne True"
	}
	return message(CodeSpoofableExclusion, fmt.Sprintf("The exclusion rests on %s, which a user can set", a),
		"A user who changes a device's displayName, manufacturer or model can escape the policy. Make the exclusion need something that the system "+
			"or an administrator controls too, such as compliance, hybrid join or a certain value of an extension attribute. In "+string(mode)+" mode, for example: "+example)
}

func msgUnregisteredNotBlocked() finding.Finding {
	return message(CodeUnregisteredNotBlocked, "Unregistered devices are not blocked",
		"A device that is not in the directory has no attributes, does not match this include filter, and so passes the block policy. "+
			"To block it too, use exclude mode and describe the devices that may pass.")
}

func msgNoDeviceMatches(c *Comparison, nearest []string) finding.Finding {
	summary := "No device matches " + prose.Shorten(c.String(), 70)
	if c.Operator.negative() {
		summary = "Every device matches " + prose.Shorten(c.String(), 70)
	}
	detail := fmt.Sprintf("No device in the fleet has a value for %s.", c.Attribute)
	if len(nearest) > 0 {
		quoted := make([]string, len(nearest))
		for i, text := range nearest {
			quoted[i] = `"` + prose.Shorten(text, 60) + `"`
		}
		detail = fmt.Sprintf("The nearest values of %s in the fleet: %s.", c.Attribute, strings.Join(quoted, ", "))
	}
	return message(CodeNoDeviceMatches, summary, detail)
}

func msgObjectID(objectID, name, deviceID string) finding.Finding {
	return message(CodeObjectID, prose.Shorten(objectID, 40)+" is an object id, not a deviceId",
		fmt.Sprintf(`It matches no device. For %s, write "%s".`, prose.Shorten(name, 60), deviceID))
}
