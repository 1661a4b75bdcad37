package provider

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/validators"
)

// shownWarnings remembers the warnings of one plan or one apply.
type shownWarnings struct {
	mu        sync.Mutex
	whole     map[finding.Finding]bool
	bySummary map[string]int
}

// requestID is all that tells apart two warnings of one failure.
var requestID = regexp.MustCompile(`\(request id [^)]*\)`)

// admit returns false for a warning that has been shown, unless each resource is to have its own.
// It numbers a summary that has been given before, since Terraform shows only the first of its kind.
func (s *shownWarnings) admit(f finding.Finding, isOfOneResource bool) (summary string, isShown bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.whole == nil {
		s.whole = map[finding.Finding]bool{}
		s.bySummary = map[string]int{}
	}
	f.Detail = requestID.ReplaceAllString(f.Detail, "")
	if s.whole[f] && !isOfOneResource {
		return "", false
	}

	s.whole[f] = true
	s.bySummary[f.Summary]++
	if n := s.bySummary[f.Summary]; n > 1 {
		return fmt.Sprintf("%s [%d]", f.Summary, n), true
	}
	return f.Summary, true
}

// reported turns a review into diagnostics. rulePath is where the resource holds its rule.
func (t *tenant) reported(r review.Report, rulePath path.Path) (diags diag.Diagnostics) {
	for _, n := range r.Notices {
		t.addFindings(&diags, review.Report{Notices: []review.Notice{n}}, isOfOneResource(n))
	}
	t.addFindings(&diags, review.Report{Verdicts: r.Verdicts, Err: r.Err}, false)
	return append(diags, validators.Diagnostics(rulePath, r.RuleFindings)...)
}

// nameDeleted ends a plan's error with the policies that are gone. Terraform plans again during apply, and an error may then strand a replacement.
func (t *tenant) nameDeleted(diags *diag.Diagnostics) { *diags = endingWith(*diags, t.noteOnDeleted()) }

// endingWith adds text to the last error, if there is one.
func endingWith(diags diag.Diagnostics, text string) diag.Diagnostics {
	for i, d := range slices.Backward(diags) {
		if d.Severity() == diag.SeverityError && text != "" {
			diags[i] = diag.NewErrorDiagnostic(d.Summary(), d.Detail()+text)
			break
		}
	}
	return diags
}

func isOfOneResource(n review.Notice) bool {
	switch n.(type) {
	case review.Preview, review.AwaitedPolicy, review.Namesake, review.NeverApplies:
		return true
	default:
		return false
	}
}

func (t *tenant) addFindings(diags *diag.Diagnostics, r review.Report, isOfOneResource bool) {
	for _, f := range report.Findings(r, t.clock.Now()) {
		if f.Severity == finding.Error {
			diags.AddError(f.Summary, f.Detail)
		} else if summary, isShown := t.shown.admit(f, isOfOneResource); isShown {
			diags.AddWarning(summary, f.Detail)
		}
	}
}

// errRefused means that the gate has stopped a write, and has said why.
var errRefused = errors.New("a guard stops the write")

const nothingWritten = "This resource has written nothing."

// admit turns the gate's report on a write into diagnostics. A refusal ends with the outcome, which may be "".
func (t *tenant) admit(r review.Report, outcome string, diags *diag.Diagnostics) error {
	found := t.reported(r, path.Empty())
	if outcome != "" {
		outcome = "\n\n" + outcome
	}
	diags.Append(endingWith(found, outcome+t.noteOnDeleted())...)
	if found.HasError() {
		return errRefused
	}
	return nil
}

// addWriteError adds nothing for nil, or for a refusal that the gate has explained.
func (t *tenant) addWriteError(diags *diag.Diagnostics, summary string, err error) {
	if err != nil && !errors.Is(err, errRefused) {
		diags.AddError(summary, prose.Sentence(err)+t.noteOnDeleted())
	}
}

// noteOnDeleted is a paragraph to end an error with, or "". Terraform may stop before it creates what was to replace a policy.
func (t *tenant) noteOnDeleted() string {
	if deleted := t.gate.Deleted(); deleted != nil {
		return "\n\n" + report.Deleted(deleted)
	}
	return ""
}

// warnOfTag gives a warning about one device's tags, unless enough of its kind have been given.
func (t *tenant) warnOfTag(diags *diag.Diagnostics, kind string, warning diag.Diagnostic) {
	switch {
	case warning == nil:
	case warning.Severity() == diag.SeverityError, t.gate.ShowsTagWarning(kind):
		diags.Append(warning)
	default:
		t.addFindings(diags, review.Report{Notices: []review.Notice{review.MoreTags{}}}, false)
	}
}
