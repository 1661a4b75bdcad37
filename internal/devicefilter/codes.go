package devicefilter

import (
	"slices"

	"terraform-provider-entra/internal/finding"
)

// The codes; Catalog describes them.
const (
	CodeEmptyRule              finding.Code = "empty-rule"
	CodeTooLong                finding.Code = "rule-too-long"
	CodeSyntax                 finding.Code = "syntax-error"
	CodeTypography             finding.Code = "typographic-character"
	CodeUnterminatedString     finding.Code = "unterminated-string"
	CodeUnbalanced             finding.Code = "unbalanced-parenthesis"
	CodeUnknownOperator        finding.Code = "unknown-operator"
	CodeMissingPrefix          finding.Code = "missing-prefix"
	CodeUnquotedValue          finding.Code = "unquoted-value"
	CodeInvalidList            finding.Code = "invalid-list"
	CodeOtherDialect           finding.Code = "other-dialect"
	CodeUnknownAttribute       finding.Code = "unknown-attribute"
	CodeUnsupportedOperator    finding.Code = "unsupported-operator"
	CodeInvalidValue           finding.Code = "invalid-value"
	CodeUndocumentedNot        finding.Code = "undocumented-not"
	CodeUndocumentedNull       finding.Code = "undocumented-null"
	CodeEmptyValue             finding.Code = "empty-value"
	CodeNeverMatches           finding.Code = "never-matches"
	CodeAlwaysMatches          finding.Code = "always-matches"
	CodeNoEffect               finding.Code = "redundant-comparison"
	CodeMixedLogic             finding.Code = "mixed-and-or"
	CodePartialVersion         finding.Code = "partial-windows-version"
	CodeWildcard               finding.Code = "literal-wildcard"
	CodePartialPhysicalID      finding.Code = "partial-physical-id"
	CodeSpoofableExclusion     finding.Code = "spoofable-exclusion"
	CodeUnregisteredNotBlocked finding.Code = "unregistered-not-blocked"
	CodeNoDeviceMatches        finding.Code = "no-device-matches"
	CodeObjectID               finding.Code = "object-id-as-device-id"
)

// CodeInfo documents a code.
type CodeInfo struct {
	Code     finding.Code
	Severity finding.Severity
	Meaning  string
	Example  string // a rule that draws the finding
}

// Catalog lists every code, errors first.
var Catalog = []CodeInfo{
	{CodeEmptyRule, finding.Error, "The rule holds nothing but white space.", ""},
	{CodeTooLong, finding.Error, "The text to send is longer than 3,072 UTF-16 units.", ""},
	{CodeSyntax, finding.Error, "Something is missing or out of place.", `device.model -eq "A" device.model -eq "B"`},
	{CodeTypography, finding.Error, "A curly quote, a dash or a special space stands where the plain character belongs.", `device.model -eq “Surface”`},
	{CodeUnterminatedString, finding.Error, "A string has no closing quote.", `device.deviceOwnership -eq "Company`},
	{CodeUnbalanced, finding.Error, "A parenthesis has no partner.", `(device.isCompliant -eq True`},
	{CodeUnknownOperator, finding.Error, "An operator is misspelt, or spelt as in the portal or a programming language.", `device.model equals "Surface"`},
	{CodeMissingPrefix, finding.Error, "An attribute does not start with `device.`.", `model -eq "Surface"`},
	{CodeUnquotedValue, finding.Error, "Text has no quotes.", `device.extensionAttribute1 -eq SAW`},
	{CodeInvalidList, finding.Error, "A list is malformed, missing, or given to an operator that takes one value.", `device.model -in "Surface"`},
	{CodeOtherDialect, finding.Error, "The construct belongs to dynamic group rules.", `user.department -eq "IT"`},
	{CodeUnknownAttribute, finding.Error, "Device filters have no such attribute.", `device.deviceOSType -eq "Windows"`},
	{CodeUnsupportedOperator, finding.Error, "The attribute does not take this operator, or no attribute does.", `device.trustType -in ["AzureAD", "ServerAD"]`},
	{CodeInvalidValue, finding.Error, "The attribute never has this value.", `device.deviceOwnership -eq "Corporate"`},
	{CodeUndocumentedNot, finding.Warning, "Microsoft documents `-not` for dynamic groups only.", `-not (device.model -eq "Surface")`},
	{CodeUndocumentedNull, finding.Warning, "Microsoft documents `null` for dynamic groups only.", `device.manufacturer -eq null`},
	{CodeEmptyValue, finding.Warning, "Microsoft does not say how empty text compares.", `device.model -eq ""`},
	{CodeNeverMatches, finding.Warning, "No possible device matches the rule.", `device.model -eq "A" -and device.model -eq "B"`},
	{CodeAlwaysMatches, finding.Warning, "Every possible device matches the rule.", `device.trustType -ne "AzureAD" -or device.trustType -ne "ServerAD"`},
	{CodeNoEffect, finding.Warning, "The rule means the same without this comparison or group.", `device.model -startsWith "Surface" -or device.model -eq "Surface Pro"`},
	{CodeMixedLogic, finding.Warning, "`-and` and `-or` are mixed without parentheses.", `device.model -eq "A" -or device.model -eq "B" -and device.isCompliant -eq True`},
	{CodePartialVersion, finding.Warning, "A three-part Windows version is compared whole, but devices report four parts.", `device.operatingSystemVersion -eq "10.0.19045"`},
	{CodeWildcard, finding.Warning, "`*` is an ordinary character, not a wildcard.", `device.displayName -eq "SAW-*"`},
	{CodePartialPhysicalID, finding.Warning, "`physicalIds` is compared with less than a whole element.", `device.physicalIds -contains "[ZTDId]"`},
	{CodeSpoofableExclusion, finding.Warning, "A device can leave the policy's scope through attributes that its user sets: in `exclude` mode, or in `include` mode with a negative operator.", `device.displayName -startsWith "SAW-"`},
	{CodeUnregisteredNotBlocked, finding.Warning, "In `include` mode on a block policy, unregistered devices do not match and so are let through.", `device.isCompliant -eq False`},
	{CodeNoDeviceMatches, finding.Warning, "No device in the fleet has the value. The message lists the nearest values that occur.", ""},
	{CodeObjectID, finding.Warning, "A value for `deviceId` is a device's object id. The message gives its deviceId.", ""},
}

// SeverityOf returns "" for a code that is not in the Catalog.
func SeverityOf(c finding.Code) finding.Severity {
	for _, info := range Catalog {
		if info.Code == c {
			return info.Severity
		}
	}
	return ""
}

// vocabularyCodes are the errors that a change on Microsoft's side can make wrong.
var vocabularyCodes = []finding.Code{CodeUnknownAttribute, CodeUnsupportedOperator, CodeInvalidValue}

// IsIgnorable reports whether a user may silence the code.
func IsIgnorable(c finding.Code) bool {
	return slices.Contains(vocabularyCodes, c) || SeverityOf(c) == finding.Warning
}
