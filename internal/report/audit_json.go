package report

import (
	"encoding/json"
	"io"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/review"
)

// The names in these never change within a format_version.
type (
	jsonAudit struct {
		FormatVersion  int              `json:"format_version"`
		Requirements   []jsonAudited    `json:"requirements"`
		SelfRegistered []jsonEarned     `json:"self_registered"`
		Findings       []jsonFinding    `json:"findings"`
		PassedOver     []jsonPassedOver `json:"passed_over"`
		Notes          []string         `json:"notes"`
	}
	jsonAudited struct {
		jsonRequirement
		OnceEnabled analysis.Standing `json:"result_once_enabled"`
	}
	jsonRequirement struct {
		Name       string            `json:"name"`
		Result     analysis.Standing `json:"result"`
		Gaps       []jsonKind        `json:"gaps"`
		MoreGaps   bool              `json:"more_gaps"`
		Exemptions jsonExemptions    `json:"exemptions"`
	}
	jsonExemptions struct {
		UserIDs  []string `json:"user_ids"`
		GroupIDs []string `json:"group_ids"`
		RoleIDs  []string `json:"role_ids"`
	}
	jsonEarned struct {
		Policy  string          `json:"policy"`
		Summary string          `json:"summary"`
		Certain bool            `json:"certain"`
		Device  json.RawMessage `json:"device"`
	}
	jsonPassedOver struct {
		File   string `json:"file"`
		Reason string `json:"reason"`
	}
)

// WriteJSON has all that the other formats have.
func (a *Audit) WriteJSON(to io.Writer) error {
	words := a.result.Words
	out := jsonAudit{FormatVersion: 1, Findings: a.jsonFindings(a.Findings), Notes: mapped(append([]string{a.basis()}, a.notes()...), a.secrets.hide)}
	out.Requirements = mapped(a.result.Results, func(r review.Audited) jsonAudited {
		return jsonAudited{jsonRequirement: a.jsonRequirement(words, r.Verification), OnceEnabled: r.OnceEnabled}
	})
	out.SelfRegistered = mapped(a.result.Earned, func(e analysis.Earned) jsonEarned {
		return jsonEarned{Policy: a.secrets.hide(e.Policy.DisplayName), Summary: a.secrets.hide(words.Earned(e)), Certain: e.Certain, Device: a.jsonDevice(words, e.Device)}
	})
	out.PassedOver = mapped(a.PassedOver, func(file PassedOver) jsonPassedOver { return jsonPassedOver{File: file.Name, Reason: "it " + file.Why} })
	return jsonEncoder(to).Encode(out)
}

func (d *Document) jsonRequirement(words analysis.Words, v analysis.Verification) jsonRequirement {
	exempted := func(kind analysis.PrincipalKind) []string { return mapped(v.Exempted(kind), d.secrets.hideID) }
	return jsonRequirement{
		Name: v.Requirement.Name, Result: v.Standing, Gaps: d.jsonKinds(words, v.Gaps), MoreGaps: v.Gaps.More || v.IsCutShort,
		Exemptions: jsonExemptions{UserIDs: exempted(analysis.User), GroupIDs: exempted(analysis.Group), RoleIDs: exempted(analysis.Role)},
	}
}
