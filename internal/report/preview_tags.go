package report

import (
	"slices"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/review"
)

func tagPreviewWords(p review.TagPreview, now time.Time) (summary, detail string) {
	summary = filterPreview + tagsOf(p.Subject)
	switch {
	case p.Err != nil:
		return summary, noPreview(p.Err)
	case p.Moves == nil:
		return summary, notKnownYet("The device")
	}
	lines := mapped(p.Moves, func(m review.TagMove) string { return title(m.Policy) + ": " + moveWords(m) })
	return summary, paragraphs(block(lines), "In scope means that the policy applies to the device.", tagReplayWords(p.Replays, now))
}

func moveWords(m review.TagMove) string {
	switch {
	case m.Err != nil:
		return "not known, as " + m.Err.Error()
	case m.IsAwaited:
		return "not known until apply"
	case m.After == access.Unknown:
		return "the device could go either way, as Microsoft does not document its case"
	case m.After == access.Yes && m.Before == access.Yes:
		return "the device stays in scope"
	case m.After == access.Yes:
		return "the device enters scope"
	case m.Before == access.No:
		return "the device stays out of scope"
	}
	return "the device leaves scope"
}

// tagReplayWords has one heading for all policies, and each caveat once.
func tagReplayWords(replays []*review.ReplayPreview, now time.Time) string {
	var heading, figures, caveats []string
	for _, p := range replays {
		if p.Err != nil {
			return noReplay(p.Err)
		}
		heading = []string{p.Result.Heading(now)}
		if len(replays) > 1 {
			figures = append(figures, "By "+p.Policy.QuotedName()+":")
		}
		figures = append(figures, p.Result.Figures()...)
		caveats = append(caveats, without(p.Result.Caveats(now), caveats)...)
	}
	return block(slices.Concat(heading, figures, caveats))
}
