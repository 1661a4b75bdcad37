package signinlog

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-entra/internal/prose"
)

var resultsByWord = map[string]Result{
	"notapplied": NotApplied, "reportonlynotapplied": NotApplied,
	"success": Passed, "reportonlysuccess": Passed,
	"failure": Failed, "reportonlyfailure": Failed,
	"reportonlyinterrupted": Prompted,
}

var conditionsByWord = map[string]Conditions{
	"application": OnApplication, "users": OnUsers, "deviceplatform": OnPlatform, "location": OnLocation,
	"clienttype": OnClientApp, "signinrisk": OnSignInRisk, "userrisk": OnUserRisk, "devicestate": OnDevice,
}

// parseConditions reads Graph's names or Azure Monitor's bits.
func parseConditions(text string) (set Conditions) {
	if bits, err := strconv.ParseUint(strings.TrimSuffix(text, ".0"), 10, 32); err == nil {
		return Conditions(bits)
	}
	for name := range strings.SplitSeq(text, ",") {
		set |= conditionsByWord[prose.Squash(name)]
	}
	return set
}

// verdictReader reads lists of policy results. They are most of a log and mostly
// repeat, so it remembers what each element was read as.
type verdictReader struct {
	list, element *members
	byText        map[string]*Verdict
	distinct      map[Verdict]*Verdict
}

func newVerdictReader() *verdictReader {
	return &verdictReader{list: newMembers(&bytes.Buffer{}), element: newMembers(&bytes.Buffer{}), byText: map[string]*Verdict{}, distinct: map[Verdict]*Verdict{}}
}

// read leaves out what is no object, as when PowerShell has flattened it.
func (r *verdictReader) read(text []byte) (verdicts Verdicts, err error) {
	if bytes.HasPrefix(text, []byte("{")) { // PowerShell unwraps a list of one
		text = slices.Concat([]byte("["), text, []byte("]"))
	}
	if !bytes.HasPrefix(text, []byte("[")) {
		return nil, nil
	}
	r.list.restart(text)
	err = r.list.list(func() error {
		element, err := r.list.decoder.ReadValue()
		if err != nil || element.Kind() != '{' {
			return err
		}
		v, ok := r.byText[string(element)]
		if !ok {
			v, err = r.readOne(element)
		}
		if v != nil {
			verdicts = append(verdicts, v)
		}
		return err
	})
	return verdicts, err
}

// readOne returns nil for a policy that was not evaluated.
func (r *verdictReader) readOne(element []byte) (*Verdict, error) {
	var v Verdict
	r.element.restart(element)
	err := r.element.named(func(key string) error {
		value, err := r.element.decoder.ReadValue()
		switch text := string(r.element.text(value)); key {
		case "id":
			v.PolicyID = guid(text)
		case "result":
			word := prose.Squash(text)
			v.Result = resultsByWord[word]
			v.IsReportOnly = strings.HasPrefix(word, "reportonly")
		case "includerulessatisfied", "excluderulessatisfied":
			v.ViaOffice365 = v.ViaOffice365 || strings.Contains(strings.ToLower(text), `"office365"`)
		case "conditionssatisfied":
			v.Met = parseConditions(text)
		case "conditionsnotsatisfied":
			v.NotMet = parseConditions(text)
		}
		return err
	})

	if r.distinct[v] == nil && v.Result != NoResult {
		r.distinct[v] = &v
	}
	if len(r.byText) == maxRemembered {
		clear(r.byText)
	}
	r.byText[string(element)] = r.distinct[v]
	return r.distinct[v], err
}
